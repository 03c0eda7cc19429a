"""Files that are absent, cut short, of another kind or too large end in a clear error."""

import gzip

import numpy as np
import pandas as pd
import pytest
import scipy.io
import scipy.sparse

from hodgeflow.errors import InputError
from hodgeflow.io import limits
from hodgeflow.io.anatomy.atlas import regions_from_atlas
from hodgeflow.io.anatomy.connectome import load_connectome
from hodgeflow.io.anatomy.regions import read_regions
from hodgeflow.io.runs.timeseries import load_series
from hodgeflow.io.tables import read_numbers, read_table
from support.formats import CONNECTOMES, SERIES, save_v73
from support.synthetic import random_graph, spatial_connectome

pytestmark = pytest.mark.filterwarnings("ignore::hodgeflow.HodgeflowWarning")

NAMES = list("abcdef")
READERS = [
    *((read, ".tsv") for read in (read_table, read_numbers, read_regions)),
    *((load_series, end) for end in (".tsv", ".npy", ".npz", ".mat", ".nii.gz")),
    *((load_connectome, end) for end in (".csv", ".mat", ".shape.gii")),
    (regions_from_atlas, ".nii"),
]
FAULTS = {
    "does not exist": lambda path: None,
    "folder": lambda path: path.mkdir(),
    "empty": lambda path: path.touch(),
    "datalad get": lambda path: path.symlink_to("../.git/annex/objects/Xx/MD5E-s1--0"),
    "git-annex pointer": lambda path: path.write_text("/annex/objects/MD5E-s12--0.nii\n"),
    "git lfs pull": lambda path: path.write_text("version https://git-lfs.github.com/spec/v1\n"),
    "binary|cannot be read": lambda path: path.write_bytes(np.random.default_rng(0).bytes(2000)),
    "cannot be read": lambda path: path.write_bytes(gzip.compress(b"1 2\n" * 999)[:-12]),
}


@pytest.mark.parametrize("message", FAULTS)
def test_unusable_files(message, tmp_path):
    for number, (read, ending) in enumerate(READERS):
        path = tmp_path / f"{number}{ending}"
        FAULTS[message](path)
        with pytest.raises(InputError) as caught:
            read(path)
        error = caught.value
        assert error.source == str(path)
        assert any(part in error.cause + error.remedy for part in message.split("|"))


def cut(path):
    content = path.read_bytes()
    for share in (0.01, 0.3, 0.6, 0.9):
        path.write_bytes(content[: int(share * len(content))])
        yield


@pytest.mark.parametrize(
    "name",
    ["pandas-gzip", "npy", "npz", "matlab", "matlab-7.3", "conn", "ptseries", "dtseries", "nifti"],
)
def test_series_cut_short(name, tmp_path):
    values = np.random.default_rng(0).normal(size=(40, 6))
    path, options = SERIES[name](tmp_path, "run", values, NAMES, 2)
    for _ in cut(path):
        with pytest.raises(InputError, match="cannot be read"):
            load_series(path, atlas=options.get("atlas"))


@pytest.mark.parametrize("name", CONNECTOMES)
def test_connectomes_cut_short(name, tmp_path):
    path, _ = CONNECTOMES[name](tmp_path, "sc", spatial_connectome(6)[0], NAMES)
    for _ in cut(path):
        with pytest.raises(InputError, match=path.name):
            load_connectome(path, pd.DataFrame({"name": NAMES}))


@pytest.mark.parametrize(
    ("array", "cause"),
    [
        (np.array([[{}, 1], [2, 3]], dtype=object), "pickled"),
        (np.ones((9, 3), dtype=complex), "real numbers"),
        (np.ones((2, 9, 3)), "no numeric matrix"),
        (np.ones(9), "no numeric matrix"),
        (np.array([["a", "b"], ["c", "d"]]), "no numeric matrix"),
    ],
)
def test_arrays_that_are_no_matrix(array, cause, tmp_path):
    np.save(tmp_path / "a.npy", array)
    np.savez(tmp_path / "a.npz", array)
    for path in tmp_path.iterdir():
        with pytest.raises(InputError, match=cause):
            load_series(path)


def test_a_workbook_is_named_as_such(tmp_path):
    (tmp_path / "a.xlsx").write_bytes(b"PK\x03\x04\x14\x00")
    with pytest.raises(InputError, match="cannot be read as a workbook"):
        read_regions(tmp_path / "a.xlsx")


def test_the_limit_on_size_holds_after_decompression(tmp_path, monkeypatch):
    zeros = np.zeros((300, 300))
    np.savetxt(tmp_path / "a.txt.gz", zeros)
    np.save(tmp_path / "a.npy", zeros)
    np.savez_compressed(tmp_path / "a.npz", zeros)
    scipy.io.savemat(tmp_path / "a.mat", {"a": zeros}, do_compression=True)
    scipy.io.savemat(tmp_path / "sparse.mat", {"a": scipy.sparse.eye_array(300).tocsc()})
    save_v73(tmp_path / "v73.mat", {"a": scipy.sparse.eye_array(300)})
    monkeypatch.setattr(limits, "MAX_FILE_BYTES", 100_000)
    for path in tmp_path.iterdir():
        with pytest.raises(InputError, match="more than the limit"):
            load_connectome(path)


def test_too_many_regions(tmp_path):
    np.save(tmp_path / "a.npy", np.ones((3, limits.MAX_REGIONS + 1)))
    with pytest.raises(InputError, match="5,001 regions"):
        load_series(tmp_path / "a.npy", orientation="time_by_regions")


def test_triangles_are_counted_and_limited():
    graph = random_graph(40, 0.4, seed=1)
    assert limits.check_complex_size(graph, "sc") == np.trace(graph @ graph @ graph) // 6
    assert limits.check_complex_size(random_graph(1000, 0.1, seed=1), "sc") > 100_000
    with pytest.raises(InputError, match=r"density of 0\.9.*Lower complex\.density"):
        limits.check_complex_size(random_graph(1000, 0.9, seed=1), "sc")
