"""One cohort, written in every format, reads back the same."""

import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import hodgeflow as hf
from hodgeflow.io.anatomy.connectome import load_connectome
from hodgeflow.io.anatomy.regions import read_regions
from hodgeflow.io.runs.timeseries import load_series
from support.formats import CONNECTOMES, NAMES_ONLY, REGIONS, SERIES
from support.synthetic import spatial_connectome

pytestmark = pytest.mark.filterwarnings("ignore::hodgeflow.HodgeflowWarning")

NAMES = ["LH_Vis_1", "007", "NA", "Précunéus gauche", "a,b", "=1+1", "$x_1$", "Area 4"]
WEIGHTS, POINTS = spatial_connectome(len(NAMES))
TABLE = pd.DataFrame(POINTS, columns=list("xyz")).assign(name=NAMES, network=["Vis", "Défaut"] * 4)
VALUES = np.random.default_rng(0).normal(size=(30, len(NAMES)))


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "étude n° 1").mkdir()
    return tmp_path / "étude n° 1"


@pytest.fixture
def regions(folder):
    return REGIONS["dseg"](folder, "regions", TABLE)[0]


@pytest.mark.parametrize("name", SERIES)
def test_series(name, folder, regions):
    path, options = SERIES[name](folder, "sub-01", VALUES, NAMES, 0.72)
    options = {"atlas": options.get("atlas"), "variable": options.get("timeseries_variable")}
    table = hf.read_timeseries(path, regions, **options)
    assert table.columns.tolist() == NAMES
    image = name in ("nifti", "dtseries")
    np.testing.assert_allclose(table, VALUES, rtol=1e-14 if image else 0)
    tr = load_series(path, read_regions(regions), **options).header_tr
    assert tr == (0.72 if image or name == "ptseries" else None)


@pytest.mark.parametrize("name", CONNECTOMES)
def test_connectome(name, folder, regions):
    path, options = CONNECTOMES[name](folder, "sub-01", WEIGHTS, NAMES)
    variable = options.get("connectome_variable")
    table = hf.read_connectome(path, regions, variable=variable)
    assert table.columns.tolist() == table.index.tolist() == NAMES
    np.testing.assert_allclose(table, WEIGHTS, rtol=1e-7 if name == "micapipe" else 1e-15)
    named = load_connectome(path, variable=variable).names
    assert named == (NAMES[::-1] if name.startswith(("labelled", "qsirecon", "dsi-")) else None)


@pytest.mark.parametrize("name", REGIONS)
def test_regions(name, folder):
    table = read_regions(REGIONS[name](folder, "regions", TABLE)[0])
    assert table["name"].tolist() == NAMES
    if name not in ("plain", "excel-german", "list"):
        assert table["index"].tolist() == list(range(1, 9))
    if name not in NAMES_ONLY:
        assert table["network"].tolist() == TABLE["network"].tolist()
        np.testing.assert_array_equal(table[list("xyz")], POINTS)


def test_text_is_read_without_the_heavy_libraries_or_the_locale(folder, regions):
    path, _ = SERIES["xcpd"](folder.parent, "sub-01", VALUES, NAMES, 1)
    regions = regions.rename(folder.parent / "regions.tsv")
    code = (
        "import sys, hodgeflow as hf, hodgeflow.io.anatomy.atlas, hodgeflow.io.anatomy.connectome;"
        "print(ascii(hf.read_timeseries(*sys.argv[1:]).columns[3]),"
        "{'nibabel', 'nilearn', 'h5py', 'scipy.io'} & set(sys.modules))"
    )
    ascii_only = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    printed = subprocess.check_output([sys.executable, "-c", code, path, regions], env=ascii_only)
    assert printed.decode().strip() == f"{NAMES[3]!a} set()"
