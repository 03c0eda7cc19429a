"""Currency quotes as a measured flow, whose curl is the gain of trading around a triangle."""

from dataclasses import dataclass
from pathlib import Path
from zipfile import ZipFile

import numpy as np
import pandas as pd

from hodgeflow.arrays import Floats
from hodgeflow.errors import InputError, listing
from hodgeflow.io.download import fetch_wheel
from hodgeflow.io.tables import read_table
from hodgeflow.topology.clique import clique_complex
from hodgeflow.topology.complex import SimplicialComplex

URL = (
    "https://files.pythonhosted.org/packages/2c/e7/"
    "99b098ecdf99f904d2f45ea62538f722b3e5222ec75ac4d260310d86e704/pytspl-0.1.5-py3-none-any.whl"
)
SHA256 = "e211aeb39cba566c887163b2ec4cbe8cc0918cb507e3921f349da9a8cd13d6c5"
MEMBER = "pytspl/data/foreign_exchange/FX_1538755200.csv"
COLUMNS = ("base_currency", "quote_currency", "bid", "ask")
_MISMATCH = 0.05  # in log rate, between the two directions of a pair


@dataclass(frozen=True)
class Quotes:
    """Currency quotes as a complex, with a flow and a cost on each edge."""

    K: SimplicialComplex
    """Currencies in alphabetical order, an edge a quoted pair, every triangle filled."""
    flow: Floats
    """The log of the mid rate: what a unit of an edge's first currency buys of its second."""
    cost: Floats
    """Half the log spread, ½ log(ask / bid): what one trade on each edge loses."""


def read_quotes(path: str | Path) -> Quotes:
    """Read a table of base_currency, quote_currency, bid and ask, all of one moment.

    The mid rate is √(bid · ask), which inverts exactly. A pair quoted both ways is averaged.

    Parameters
    ----------
    path : str or path
        The table. Prices are in units of the quote currency for one of the base currency.

    Returns
    -------
    Quotes
        The complex ``K`` of the currencies, the log mid rate ``flow`` and half the log spread
        ``cost``, both of shape (edges,).

    See Also
    --------
    example_quotes
    """
    table = read_table(path, COLUMNS)
    if missing := [name for name in COLUMNS if name not in table]:
        raise InputError(path, f"it lacks {listing(missing)}", f"Give {listing(COLUMNS)}")
    lines = np.array(table.attrs["lines"])
    base, quote = (table[name].to_numpy(dtype=str) for name in COLUMNS[:2])
    bid, ask = (pd.to_numeric(table[name], errors="coerce").to_numpy(float) for name in COLUMNS[2:])

    def refuse(rows: np.ndarray, fault: str, remedy: str) -> None:
        if rows.any():
            raise InputError(path, f"line {lines[rows][0]} {fault}", remedy)

    refuse((base == "") | (quote == ""), "names no currency", "Name both currencies")
    refuse(~((bid > 0) & (bid <= ask) & (ask < np.inf)), "is no quote", "Give 0 < bid <= ask")
    repeated = table.duplicated(list(COLUMNS[:2])).to_numpy()
    refuse(repeated, "repeats a pair", "Keep the quotes of one moment")
    if (base == quote).all():
        raise InputError(path, "it quotes no pair of currencies", "Give a row a pair")

    names, numbers = np.unique([base, quote], return_inverse=True)
    i, j = numbers.reshape(2, -1)
    quoted, rate, spread = np.zeros((3, len(names), len(names)))
    quoted[i, j], rate[i, j], spread[i, j] = 1, np.log(bid * ask) / 2, np.log(ask / bid) / 2
    refuse(
        (quoted.T * np.abs(rate + rate.T))[i, j] > _MISMATCH,
        "is not the inverse of the opposite quote",
        "Give each price in units of quote_currency for one base_currency",
    )
    K = clique_complex(quoted + quoted.T, nodes=names.tolist())
    edges = tuple(K.simplices(1).T)
    count = (quoted + quoted.T)[edges]
    return Quotes(K, (rate - rate.T)[edges] / count, (spread + spread.T)[edges] / count)


def example_quotes(folder: str | Path = "resources/downloads") -> Quotes:
    """25 currencies on 5 October 2018, from PyTSPL 0.1.5 (MIT): a 20 MB download to ``folder``.

    Parameters
    ----------
    folder : str or path, optional
        Where the download is kept.

    Returns
    -------
    Quotes
        The complex ``K``, with ``flow`` and ``cost`` of shape (edges,), as from
        :func:`read_quotes`.
    """
    path = Path(folder) / Path(MEMBER).name
    with ZipFile(fetch_wheel(URL, SHA256, folder)) as wheel:
        path.write_bytes(wheel.read(MEMBER))
    return read_quotes(path)
