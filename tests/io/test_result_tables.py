import io

import numpy as np
import pandas as pd
import pytest

from hodgeflow.io.results import write_tsv

TEXTS = ["a", "", None, 'say "b"', "c\td", "e\nf", "g\rh", " é → ", "nan", "\x1b"]
FRAME = pd.DataFrame(
    {
        "text": TEXTS,
        "any\tthing": pd.Series([1, True, 1.0, None, np.nan, "x", np.float64(0.1), (1, 2), 0, ""]),
        "number": [0.0, -0.0, np.nan, np.inf, 1e16, 1e15, 1e-4, 1e-5, 5e-324, 1 / 3],
        "single": np.linspace(0, 1, 10, dtype=np.float32),
        "count": range(10),
        "some": pd.array([1, None] * 5, "Int64"),
        "holds": pd.array([True, None] * 5, "boolean"),
        "significant": [True, False] * 5,
        "level": pd.Categorical(TEXTS),
    }
)
BITS = np.random.default_rng(0).integers(0, 2**62, (3, 500)).view(np.float64)


@pytest.mark.parametrize(
    "frame",
    [
        *(FRAME, FRAME[:0], FRAME[["text"]], FRAME[["text", "text"]], pd.concat([FRAME] * 2)),
        pd.DataFrame(BITS),
    ],
)
def test_a_table_is_written_as_pandas_writes_it(frame):
    write_tsv(file := io.BytesIO(), frame)
    expected = frame.to_csv(sep="\t", na_rep="n/a", index=False, lineterminator="\n")
    assert file.getvalue() == expected.encode()
