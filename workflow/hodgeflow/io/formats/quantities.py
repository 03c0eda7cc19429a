"""A column of measurements as people type them: with a unit, and with codes for missing."""

import math
import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from hodgeflow.io.formats.numerals import parse_number

_MONEY = r"(?:US|[ACR])?[$€£¥₹₩]|CHF|EUR|USD|GBP"
_QUANTITY = re.compile(
    rf"(?P<sign>[-−–]?)(?:(?P<money>{_MONEY})\s*)?"
    r"(?P<digits>[-+−–‒‐‑﹣－]?[.,]?\d(?:[\d.,'’]|\s(?=\d))*(?:[eE][-+]?\d+)?)\s*"
    rf"(?P<unit>{_MONEY}|[%‰]|°[CF]?|[^\W\d_]+(?:[/ ][^\W\d_]+)?(?:\^?[23])?\.?)?"
)
_EITHER = re.compile(r"\D?[1-9]\d{0,2}([.,])\d{3}")
_DECIMAL_COMMA = re.compile(r"[-−]?\d[\d.]*,\d+")
_SAME_UNIT = {"yr": "y", "year": "y", "mo": "month", "wk": "week", "day": "d", "hour": "h"}
_CODE = re.compile(r"-[1-8]|-?9|-?(77+|88+|99+(\.9+)?|9+[78]|666+|555+|3276[78])|-111+|65535")


class Quantity(NamedTuple):
    digits: str
    value: float
    """With a lone comma or point taken to mark decimals."""
    unit: str

    @property
    def kind(self) -> str:
        """The unit without its case, plural and abbreviation."""
        unit = re.sub(r"(?<=\w\w)s$", "", self.unit.casefold().rstrip("."))
        return _SAME_UNIT.get(unit, unit)

    @property
    def doubtful(self) -> str:
        """The comma or point of a number like 1,200, which may mark decimals or thousands."""
        return match[1] if (match := _EITHER.fullmatch(self.digits)) else ""


def quantity(cell: str) -> Quantity | None:
    """One finite number and its unit, if the cell is that.

    >>> quantity("1.8 m"), quantity("-$2,300.50").value, quantity("<5")
    (Quantity(digits='1.8', value=1.8, unit='m'), -2300.5, None)
    """
    if len(cell) > 80 or not (match := _QUANTITY.fullmatch(cell)):
        return None
    digits = match["sign"] + match["digits"]
    try:
        value = parse_number(digits)
    except ValueError:
        return None
    unit = (match["money"] or "") + (match["unit"] or "")
    return Quantity(digits, value, unit) if math.isfinite(value) else None


def column_values(numbers: Sequence[Quantity], table: Iterable[str] = ()) -> list[float]:
    """The values, where the other numbers settle what 1,200 or 1.200 means; else ValueError.

    Decimal commas among the ``table``'s other cells put a point like that in doubt.
    """
    decimal, grouping = set(), set()
    for number in numbers:
        if not number.doubtful and (marks := re.findall("[.,]", number.digits)):
            grouping.update(marks[:-1])
            decimal.update({marks[-1]} - set(marks[:-1]))
    points_in_doubt = any(number.doubtful == "." for number in numbers) and (
        bool(decimal)
        or any(n.digits.isdigit() and 100 <= n.value < 1000 for n in numbers)
        or any(_DECIMAL_COMMA.fullmatch(cell) and not _EITHER.fullmatch(cell) for cell in table)
    )

    def value(number: Quantity) -> float:
        mark = number.doubtful
        if not mark or (mark in decimal and mark not in grouping):
            return number.value
        dollars = mark == "," and number.unit in ("$", "£", "US$", "USD", "GBP")
        if mark not in decimal and (mark in grouping or dollars):
            return parse_number(number.digits.replace(mark, ""))
        if mark == "." and not (points_in_doubt or re.fullmatch(_MONEY, number.unit)):
            return number.value
        name = "comma" if mark == "," else "point"
        raise ValueError(f"the {name} of {number.digits} may mark decimals or thousands")

    return [value(number) for number in numbers]


def likely_codes(values: Sequence[float]) -> list[float]:
    """The usual codes for missing that stand apart from a column's other values.

    >>> likely_codes([101, 99, -9999, 88, 120]), likely_codes([23, 31, 99, 27])
    ([-9999], [99])
    """
    codes = {value for value in set(values) if _CODE.fullmatch(f"{value:.10g}")}
    rest = set(values) - codes
    low, high = min(rest, default=0), max(rest, default=0)

    def apart(code: float) -> bool:
        if not rest:
            return abs(code) > 900
        if code == -1 and rest <= {0, 1}:  # a contrast, unless it is rare
            return 5 * values.count(code) < len(values) and len(rest) == 2
        if -9 < code < -1:  # these are also ordinary changes and differences
            return low > 3 * -code
        if code < 0 <= low:
            return True
        if abs(code) < 100:  # these are also ordinary ages, scores and counts
            reach = 1.5 if abs(code) >= 99 else 3
            return code != -1 and abs(code) > reach * max(high, -low)
        return max(low - code, code - high) > (high - low) / 2

    return sorted(filter(apart, codes))
