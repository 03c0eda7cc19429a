import numpy as np
import pandas as pd
import pytest
import scipy.io

from formats import CONNECTOMES, save_v73
from hodgeflow.errors import HodgeflowWarning, InputError
from hodgeflow.io.connectome import load_connectome
from hodgeflow.io.regions import regions_table
from synthetic import spatial_connectome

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
