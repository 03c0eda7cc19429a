"""Connectomes as QSIRecon, DSI Studio, micapipe and The Virtual Brain write them."""

import re

import nibabel as nib
import numpy as np
import pytest
import scipy.io

from hodgeflow.errors import HodgeflowWarning, InputError
from hodgeflow.io.anatomy.connectome import load_connectome, preferred_variable, read_connectome
from hodgeflow.io.anatomy.regions import regions_table
from hodgeflow.io.formats.spellings import GLASSER, side_and_area
from hodgeflow.io.tools import dsi_studio, micapipe, mrtrix, qsirecon, tvb
from support.formats import CONNECTOMES, R2R, save_tvb
from support.synthetic import spatial_connectome

pytestmark = pytest.mark.filterwarnings("ignore::hodgeflow.HodgeflowWarning")

WEIGHTS = spatial_connectome(6)[0]
NAMES = list("abcdef")
SCHAEFER = [f"{side}H_{name}" for side in "LR" for name in ("Vis_1", "Vis_2", "Default_PFC_1")]


def table(names, **columns):
    return regions_table({"name": names, **columns}, "regions")


def save_micapipe(folder, atlas, cortex, walls=True):
    """Subcortex and walls have the weight 1."""
    half = len(cortex) // 2
    rows = np.r_[49 : 49 + half, 50 + half : 50 + 2 * half] if walls else 48 + np.arange(2 * half)
    full = np.ones((rows[-1] + 1,) * 2, np.float32)
    full[np.ix_(rows, rows)] = cortex
    path = folder / f"sub-01_space-dwi_atlas-{atlas}_desc-iFOD2-40M-SIFT2_full-connectome.shape.gii"
    nib.GiftiImage(darrays=[nib.gifti.GiftiDataArray(np.triu(full))]).to_filename(path)
    return path


def numbered(size):
    """No two pairs have the same weight."""
    upper = np.triu(np.arange(size * size).reshape(size, size) + 2.0, 1)
    return upper + upper.T


@pytest.fixture(scope="module")
def glasser(tmp_path_factory):
    """With one strong tract, from the left hemisphere's first area to its 24th, A1."""
    cortex = np.ones((360, 360))
    cortex[0, 23] = cortex[23, 0] = 99
    return save_micapipe(tmp_path_factory.mktemp("micapipe"), "glasser-360", cortex)


def strongest(path, names, /, **options):
    connectome = load_connectome(path, table(names), **options)
    return {names[i] for i in np.argwhere(connectome.values == 99)[0]}, connectome.joined_by


def test_glassers_areas_stay_distinct_without_case_or_punctuation():
    assert len({side_and_area(f"L_{area}") for area in GLASSER}) == 180


@pytest.mark.parametrize("arrange", [list, sorted])
@pytest.mark.parametrize(
    ("right", "left"), [("Right_{}", "Left_{}"), ("R_{}_ROI", "L_{}_ROI"), ("{}_R", "{}_L")]
)
def test_micapipes_glasser_is_joined_by_name(glasser, right, left, arrange):
    names = arrange(side.format(area) for side in (right, left) for area in GLASSER)
    assert strongest(glasser, names) == ({left.format("V1"), left.format("A1")}, "layout")


@pytest.mark.parametrize("sides", [("Right", "Left"), ("Left", "Right")])
def test_unknown_areas_are_joined_within_their_hemisphere(glasser, sides):
    names = [f"{side}_area{i}" for side in sides for i in range(1, 181)]
    assert strongest(glasser, names) == ({"Left_area1", "Left_area24"}, "position")


@pytest.mark.parametrize(
    ("names", "cause"),
    [
        ([f"area{i}" for i in range(360)], "does not say which regions are left"),
        ([f"area{i}_{side}" for i in range(180) for side in "LR"], "not in the order of micapipe"),
    ],
)
def test_glasser_stops_where_the_order_cannot_be_told(glasser, names, cause):
    with pytest.raises(InputError, match=f"{cause}.*connectome_names: ignore"):
        strongest(glasser, names)
    assert strongest(glasser, names, names="ignore") == ({names[0], names[23]}, "position")


def test_without_a_table_glasser_names_its_regions(glasser):
    assert read_connectome(glasser).loc["Left_V1", "Left_A1"] == 99


def test_the_first_glasser_tables_had_no_medial_walls(tmp_path):
    path = save_micapipe(tmp_path, "glasser-360", numbered(360), walls=False)
    connectome = load_connectome(path, table(["Right_V1", "Left_MST"]), subset=True)
    assert connectome.values[0, 1] == numbered(360)[180, 1]


@pytest.mark.parametrize(
    ("order", "indexed"),
    [([0, 1, 2, 3, 4, 5], False), ([3, 4, 5, 0, 1, 2], False), ([2, 0, 1, 5, 3, 4], True)],
)
def test_micapipes_schaefer_follows_hemispheres_and_index(tmp_path, order, indexed):
    index = {"index": [i + 1 for i in order]} if indexed else {}
    regions = table([SCHAEFER[i] for i in order], **index)
    connectome = load_connectome(save_micapipe(tmp_path, "schaefer-6", numbered(6)), regions)
    np.testing.assert_array_equal(connectome.values, numbered(6)[np.ix_(order, order)])
    assert connectome.joined_by == ("layout" if indexed else "position")


@pytest.mark.parametrize(
    ("names", "cause"),
    [
        (sorted(SCHAEFER), "not in the order of micapipe"),
        ([SCHAEFER[i] for i in (1, 0, 2, 3, 4, 5)], "not in the order of micapipe"),
        ([name.replace("Vis", "VisCent_ExStr") for name in SCHAEFER], "17-network order"),
    ],
)
def test_micapipes_schaefer_stops_at_another_order(tmp_path, names, cause):
    with pytest.raises(InputError, match=cause):
        load_connectome(save_micapipe(tmp_path, "schaefer-6", numbered(6)), table(names))


def test_a_table_with_subcortex_needs_no_medial_walls(tmp_path):
    regions = table([f"deep{i}" for i in range(48)] + SCHAEFER)
    values = load_connectome(save_micapipe(tmp_path, "schaefer-6", numbered(6)), regions).values
    np.testing.assert_array_equal(values[48:, 48:], numbered(6))
    assert (values[:48, 48:] == 1).all()


def test_a_table_of_all_rows_must_have_the_left_hemisphere_first(tmp_path):
    path = save_micapipe(tmp_path, "economo", numbered(6))
    deep = [f"deep{i}_{side}" for i in range(24) for side in "RL"]
    left, right = ([f"{side}_{area}" for area in "wabc"] for side in "LR")
    assert load_connectome(path, table(deep + left + right)).values[49, 53] == numbered(6)[0, 3]
    with pytest.raises(InputError, match="not in the order of micapipe's economo"):
        load_connectome(path, table(deep + right + left))


def test_micapipes_aparc_is_joined_by_name(tmp_path):
    """FreeSurfer numbers the cuneus 5 and the insula 35."""
    path = save_micapipe(tmp_path, "aparc", numbered(70))
    connectome = load_connectome(path, table(["R_insula", "ctx-lh-cuneus"]), subset=True)
    assert connectome.values[0, 1] == numbered(70)[35 + 34, 4]


def test_dsi_studios_r2r_is_joined_by_name(tmp_path, recwarn):
    path, _ = CONNECTOMES["dsi-studio-r2r"](tmp_path, "sub-01", WEIGHTS, NAMES)
    connectome = load_connectome(path, table(NAMES), variable=R2R)
    np.testing.assert_array_equal(connectome.values, WEIGHTS)
    assert (connectome.joined_by, len(recwarn)) == ("name", 0)


def test_placeholders_of_dsi_studio_keep_a_subset_in_place_when_a_region_is_absent(tmp_path):
    labels = [1, 3, 4, 5, 6, 7]
    names = [f"tpl-MNI_dseg_{label}" for label in labels]
    path, _ = CONNECTOMES["dsi-studio"](tmp_path, "sub-01", WEIGHTS, names)
    options = {"subset": True, "names": "ignore"}
    connectome = load_connectome(path, table(["c", "d"], index=[3, 4]), **options)
    assert (connectome.values[0, 1], connectome.joined_by) == (WEIGHTS[1, 2], "index")
    with pytest.raises(InputError, match="only in the table: 2"):
        load_connectome(path, table(NAMES[:3], index=[1, 2, 3]), **options)


@pytest.mark.parametrize(
    "found", [NAMES, np.array([[name] for name in NAMES], dtype=object), list("12356")]
)
def test_qsirecon_with_dsi_studios_own_list_of_regions(tmp_path, found):
    stored = {
        "atlas_Test_region_ids": np.arange(6, 0, -1),
        "atlas_Test_region_labels": np.array(NAMES[::-1], dtype=object),
        "atlas_Test_count_pass_connectivity": WEIGHTS[::-1, ::-1],
        "atlas_Test_count_pass_region_ids": found,
        "atlas_Test_count_pass_degree_binary": np.ones(6),
    }
    scipy.io.savemat(tmp_path / "sub-01_connectivity.mat", stored, long_field_names=True)
    connectome = load_connectome(tmp_path / "sub-01_connectivity.mat", table(NAMES))
    np.testing.assert_array_equal(connectome.values, WEIGHTS)
    assert connectome.joined_by == "name"


@pytest.mark.parametrize(
    ("measures", "expected"),
    [
        (["A_sift_invnodevol_radius2_count", "A_sift_radius2_count", "A_radius2_count"], 2),
        (["A_radius2_meanlength", "A_sift_radius2_count"], 1),
        (["A_ncount_end", "A_count_pass", "A_count_end", "A_mean_length_end"], 2),
        (["A_radius2_count", "B_radius2_count"], None),
        (["A_gfa_pass", "A_ncount_pass"], None),
    ],
)
def test_the_plainest_count_is_preferred(measures, expected):
    names = [f"atlas_{measure}_connectivity" for measure in measures]
    assert preferred_variable(names) == (None if expected is None else names[expected])


@pytest.mark.parametrize(("folder", "compress"), [("", False), ("connectivity_6/", True)])
def test_an_archive_of_the_virtual_brain(tmp_path, folder, compress):
    path = save_tvb(tmp_path / "c.zip", WEIGHTS[::-1, ::-1], NAMES[::-1], folder, compress)
    np.testing.assert_array_equal(load_connectome(path, table(NAMES)).values, WEIGHTS)
    with pytest.warns(HodgeflowWarning, match="fixes no space"):
        regions = regions_table(tvb.read_centres(path), path)
    assert regions.loc[1, ["name", "x", "y", "z"]].tolist() == ["e", 1.5, -1, 2]


def test_an_archive_needs_no_centres_but_they_must_fit(tmp_path):
    np.testing.assert_array_equal(read_connectome(save_tvb(tmp_path / "c.zip", WEIGHTS)), WEIGHTS)
    with pytest.raises(InputError, match="6 regions, but its centres name 5"):
        load_connectome(save_tvb(tmp_path / "c.zip", WEIGHTS, NAMES[:5]))


@pytest.mark.parametrize(
    ("tool", "name"),
    [
        (qsirecon, "sub-01_space-T1w_model-sift2_streamlineweights.csv"),
        (qsirecon, "sub-01_space-T1w_model-sift2_mu.txt"),
        (qsirecon, "sub-01_model-msmtcsd_param-fod_label-WM_dwimap.txt"),
        (dsi_studio, "sub-01.tt.gz.AAL.count.pass.network_measures.txt"),
        (dsi_studio, "sub-01.tt.gz.AAL.count.pass.connectogram.txt"),
        (mrtrix, "sub-01_SIFT2_weights.txt"),
        (micapipe, "sub-01_atlas-aparc_desc-iFOD2-40M-SIFT2_full-weighted_connectome.shape.gii"),
    ],
)
def test_files_that_no_study_reads_are_known_by_name(tool, name):
    assert re.search(tool.FILES["other"], name.lower())
