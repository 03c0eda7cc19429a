import csv
from itertools import pairwise

import numpy as np
import pytest

import hodgeflow as hf

HEADER = "base_currency,quote_currency,bid,ask\n"


def read(tmp_path, text):
    path = tmp_path / "quotes.csv"
    path.write_text(text)
    return hf.read_quotes(path)


def test_curl_is_the_log_return_of_a_round_trip(tmp_path):
    # One EUR buys 2 NA, which buy 6 USD, which buy 1.5 EUR.
    quotes = read(tmp_path, HEADER + "EUR,NA,1,4\nNA,EUR,.25,1\nNA,USD,3,3\nUSD,EUR,.25,.25\n")
    assert quotes.K.labels(2) == [("EUR", "NA", "USD")]
    np.testing.assert_allclose(np.exp(quotes.flow), [2, 4, 3])
    np.testing.assert_allclose(np.exp(hf.curl(quotes.K, quotes.flow)), [1.5])
    np.testing.assert_allclose(np.exp(quotes.cost), [2, 1, 1])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("base_currency,quote_currency,bid\nA,B,1\n", "lacks ask"),
        (HEADER + "A,A,1,1\n", "no pair"),
        (HEADER + "A,B,2,2\nA,,2,2\n", "line 3 names no currency"),
        (HEADER + "A,B,2,1\n", "line 2 is no quote"),
        (HEADER + "A,B,0,1\n", "line 2 is no quote"),
        (HEADER + "A,B,n/a,1\n", "line 2 is no quote"),
        (HEADER + "A,B,2,2\nA,B,3,3\n", "line 3 repeats"),
        (HEADER + "A,B,2,2\nB,A,2,2\n", "not the inverse"),
    ],
)
def test_bad_tables(tmp_path, text, message):
    with pytest.raises(hf.InputError, match=message):
        read(tmp_path, text)


@pytest.mark.network
def test_curl_beyond_the_spread_is_a_profit_at_the_bids(tmp_path):
    quotes = hf.example_quotes(tmp_path)
    with next(tmp_path.glob("*.csv")).open() as file:
        bid = {(base, quote): float(bid) for base, quote, bid, *_ in list(csv.reader(file))[1:]}
    best = [
        max(
            np.prod([bid[trade] for trade in pairwise(trip)])
            for trip in ([a, b, c, a], [a, c, b, a])
        )
        for a, b, c in quotes.K.labels(2)
    ]
    profit = abs(hf.curl(quotes.K, quotes.flow)) - abs(quotes.K.boundary(2)).T @ quotes.cost
    np.testing.assert_allclose(profit, np.log(best), atol=1e-5)  # the quotes have six digits
    assert ((profit > 0) == (np.array(best) > 1)).all()
