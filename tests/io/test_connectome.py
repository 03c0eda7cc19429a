import numpy as np
import pandas as pd
import pytest
import scipy.io

from hodgeflow.errors import HodgeflowWarning, InputError
from hodgeflow.io.anatomy.connectome import load_connectome
from hodgeflow.io.anatomy.regions import regions_table
from hodgeflow.io.store import Regions
from hodgeflow.study.stages.structure import group_connectome
from hodgeflow.topology.threshold import threshold
from support.formats import CONNECTOMES, save_v73
from support.synthetic import spatial_connectome

pytestmark = pytest.mark.filterwarnings("ignore::hodgeflow.HodgeflowWarning")

WEIGHTS = spatial_connectome(6)[0]
NAMES = list("abcdef")
REGIONS = regions_table({"name": NAMES}, "regions")
ORDER = [3, 0, 5, 1, 4, 2]


@pytest.fixture
def save(tmp_path):
    def run(values, names=None, name="sc.csv"):
        frame = pd.DataFrame(values, index=names, columns=names)
        frame.to_csv(tmp_path / name, index=names is not None, header=names is not None)
        return tmp_path / name

    return run


@pytest.mark.parametrize(
    ("stored", "form"),
    [
        (WEIGHTS + np.eye(6), "symmetric"),
        (WEIGHTS + np.diag([np.nan] * 6), "symmetric"),
        (np.triu(WEIGHTS) + np.eye(6), "triangular"),
        (np.tril(WEIGHTS), "triangular"),
        (np.where(np.tri(6), WEIGHTS, np.nan), "triangular"),
        (np.triu(WEIGHTS) * 1.5 + np.tril(WEIGHTS) * 0.5, "asymmetric"),
    ],
)
def test_every_form_gives_the_same_weights_in_any_order(save, stored, form):
    connectome = load_connectome(save(stored, NAMES), REGIONS.iloc[ORDER])
    assert (connectome.form, connectome.names) == (form, [NAMES[i] for i in ORDER])
    np.testing.assert_allclose(connectome.values, WEIGHTS[np.ix_(ORDER, ORDER)], rtol=1e-15)


def test_a_triangle_whose_regions_were_reordered_is_not_halved(save):
    connectome = load_connectome(save(np.triu(WEIGHTS)[np.ix_(ORDER, ORDER)]))
    np.testing.assert_array_equal(connectome.values, WEIGHTS[np.ix_(ORDER, ORDER)])


@pytest.mark.parametrize("names", [None, range(6), range(1, 7), [10, 11, 12, 49, 50, 51]])
def test_whole_counts_are_told_from_numbered_rows_and_columns(save, names):
    counts = np.abs(np.subtract.outer(range(6), range(6)))  # its first row is 0, 1, 2, …
    stored = counts if names else counts * 3
    np.testing.assert_array_equal(load_connectome(save(stored, names)).values, stored)


def test_an_empty_row_is_flagged_by_name(save):
    keep = np.array([1, 1, 0, 1, 1, 1])
    with pytest.warns(HodgeflowWarning, match="no connection at all: c"):
        load_connectome(save(WEIGHTS * np.outer(keep, keep)), REGIONS)


def test_rows_of_unused_labels_are_left_out_only_if_empty(save):
    index = np.array([1, 2, 4, 5, 8, 9])
    regions = regions_table({"name": NAMES, "index": index}, "regions")
    stored = np.zeros((9, 9))
    stored[np.ix_(index - 1, index - 1)] = np.triu(WEIGHTS)
    np.testing.assert_array_equal(load_connectome(save(stored), regions).values, WEIGHTS)
    stored[0, 2] = 1
    with pytest.raises(InputError, match="9 regions without names"):
        load_connectome(save(stored), regions)


@pytest.mark.parametrize(
    ("stored", "names", "cause"),
    [
        (np.pad(WEIGHTS, (1, 0), constant_values=3), None, "7 regions.*has 6.*keep_unassigned"),
        (WEIGHTS[:5], None, "5 × 6"),
        ((WEIGHTS * 9).astype(int)[:, :5], None, "6 × 5"),
        (WEIGHTS, list("abcdeF"), "only in the file: F; only in the table: f"),
        (WEIGHTS, list("abcdee"), "several of its regions are named e"),
        (-WEIGHTS, None, "negative, first between regions a and b"),
        (np.where(WEIGHTS[1, 2] == WEIGHTS, np.nan, WEIGHTS), None, "missing.*regions b and c"),
        (np.eye(6), None, "all its weights are zero"),
    ],
)
def test_refused(save, stored, names, cause):
    with pytest.raises(InputError, match=cause):
        load_connectome(save(stored, names), REGIONS)


def test_qsirecon_lists_its_measures_and_takes_a_subset(tmp_path):
    path, _ = CONNECTOMES["qsirecon"](tmp_path, "sub-01", WEIGHTS, [*"abcde", "longer name"])
    with pytest.raises(InputError, match=r"meanlength.*radius2_count.*data\.connectome_variable"):
        load_connectome(path)
    connectome = load_connectome(path, REGIONS[:3], subset=True, variable="Test_radius2_count")
    np.testing.assert_array_equal(connectome.values, WEIGHTS[:3, :3])


def test_lengths_are_never_taken_for_strengths(tmp_path, save):
    scipy.io.savemat(tmp_path / "sc.mat", {"radius2_meanlength_connectivity": WEIGHTS})
    for path in (tmp_path / "sc.mat", save(WEIGHTS, name="fdt_network_matrix_lengths")):
        with pytest.raises(InputError, match="tract lengths"):
            load_connectome(path)


def test_a_struct_field_can_be_named_in_either_matlab_version(tmp_path):
    stored = {"dti": {"fa": WEIGHTS / 2, "count": WEIGHTS}}
    scipy.io.savemat(tmp_path / "v5.mat", stored)
    save_v73(tmp_path / "v73.MAT", stored)
    for path in tmp_path.iterdir():
        np.testing.assert_array_equal(load_connectome(path, variable="dti.count").values, WEIGHTS)


def test_micapipe_schaefer_100_in_text(tmp_path):
    rows = np.arange(150.0)
    path = tmp_path / "sub-01_space-dwi_atlas-schaefer-100_desc-iFOD2-40M-SIFT2_full-connectome.txt"
    np.savetxt(path, np.triu(np.add.outer(rows, rows)))
    kept = np.r_[49:99, 100:150]
    expected = np.add.outer(kept, kept) * (1 - np.eye(100))
    np.testing.assert_array_equal(load_connectome(path).values, expected)


@pytest.mark.parametrize(
    "name",
    [
        "tract_lengths.txt",
        "sub-01_full-edgeLengths.txt",
        "SC_LEN.csv",
        "fiberlength.csv",
        "dist.csv",
        "invivo_lengths.csv",
        "normal_lengths.csv",
        "no_gsr_length.csv",
        "tract_length_max.csv",
    ],
)
def test_a_file_named_as_lengths_is_read_only_if_confirmed(save, name):
    path = save(WEIGHTS, name=name)
    with pytest.raises(InputError, match=r"tract lengths.*connectome_variable: lengths"):
        load_connectome(path)
    with pytest.warns(HodgeflowWarning, match="tract lengths"):
        np.testing.assert_array_equal(load_connectome(path, variable="lengths").values, WEIGHTS)


@pytest.mark.parametrize(
    "name",
    [
        "sc_invlength.csv",
        "count_by_length.csv",
        "sub-len_sc.csv",
        "Helen_minlength-10.csv",
        "sc_min_length_10.csv",
        "distanceDependentConsensus.csv",
        "SC_length_weighted.csv",
        "lengthnormalized.csv",
    ],
)
def test_counts_are_not_taken_for_lengths(save, name, recwarn):
    np.testing.assert_array_equal(load_connectome(save(WEIGHTS, name=name)).values, WEIGHTS)
    assert not recwarn


def logarithms(seed):
    """Ten regions. The pair (0, 1) is absent, (0, 2) and (0, 3) are negative, (0, 4) is weak."""
    upper = np.triu(np.random.default_rng(seed).uniform(2, 9, (10, 10)), 1)
    upper[0, 1:5] = 0, -1.5, -0.2, 0.1
    return upper


@pytest.mark.parametrize("mirror", [False, True])
def test_negative_logarithms_are_the_weakest_pairs_of_the_group(save, mirror):
    uppers = [logarithms(seed) for seed in (1, 2)]
    uppers[1][0, 4] = 0
    files = {str(save(u + mirror * u.T, name=f"{i}.csv")): 0.5 for i, u in enumerate(uppers)}
    regions = Regions({"name": list("0123456789")}, None, {}, [])
    data = {"subset": False, "connectome_variable": None, "connectome_names": "match"}
    mean, _ = group_connectome(files, regions, data)
    np.testing.assert_allclose(np.triu(mean)[1:], (uppers[0] + uppers[1])[1:] / 2)
    kept = [threshold(mean, edges / 45)[0, 1:5].tolist() for edges in (41, 42, 43, 45)]
    assert kept == [[0, 0, 0, 0], [0, 0, 0, 1], [0, 0, 1, 1], [0, 1, 1, 1]]


@pytest.mark.parametrize(
    "kind", ["r", "z", "percent", "covariance", "code", "counts", "few counts", "hollow"]
)
def test_other_matrices_with_a_few_negative_cells_are_refused(save, kind):
    r = np.full((10, 10), 0.6) + 0.4 * np.eye(10)
    r[0, 1] = r[1, 0] = -0.1
    r[2, 3] = r[3, 2] = 0.9
    scale = np.arange(2, 12)
    stored = {
        "r": r,
        "z": np.arctanh(r - np.eye(10)),
        "percent": 100 * r,
        "covariance": r * np.outer(scale, scale),
        "code": np.where(logarithms(1) < 0, -9999, logarithms(1)),
        "counts": np.where(logarithms(1) < 0, -9999, 9000 * logarithms(1)),
        "few counts": np.where(logarithms(1) < 0, -1, logarithms(1).round()),
        "hollow": 100.1 * (r - np.eye(10)),
    }
    with pytest.raises(InputError, match="2 of its weights are negative"):
        load_connectome(save(stored[kind]))
