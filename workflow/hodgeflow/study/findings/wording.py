"""How numbers and tests are written in sentences."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from hodgeflow.study.table import Finding


def number(value: float, digits: int = 2, sign: bool = False) -> str:
    """To so many significant digits, so that neither milliseconds nor a small p round to zero.

    >>> number(0.0042), number(5e-05), number(123.4, sign=True), number(-0.4), number(3e-9)
    ('0.0042', '0.00005', '+120', '-0.4', '3e-09')
    """
    if 0 < abs(value) < 1e-6:
        return f"{value:{'+' * sign}.{digits}g}"
    return np.format_float_positional(value, digits, fractional=False, trim="-", sign=sign)


def verdict(found: Finding, corrected: str = "corrected") -> str:
    """The p, whether it is corrected, and whether it fails."""
    if found.p is None:
        return "not tested"
    p = f"{corrected if found.correction else 'uncorrected'} p {number(found.p)}"
    return p if found.significant else f"{p}, not significant"


def size(estimate: float, told: Mapping[str, Any], unit: str = "") -> str:
    """A model's effect: its estimate and interval, or its F."""
    if "F" in told:
        ratio = "infinite" if told["F"] is None else number(told["F"], 3)
        return f"F({told['df1']:.0f}, {told['df2']:.0f}) = {ratio}"
    ends = (told["ci_low"], told["ci_high"])
    estimated = f"{number(estimate, sign=True)}{unit}"
    return estimated if None in ends else f"{estimated}, {interval(*ends)}"


def interval(low: float, high: float) -> str:
    return f"95% CI {number(low)} to {number(high)}"
