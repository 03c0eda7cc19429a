import importlib
import tracemalloc

import nibabel as nib
import numpy as np
import pytest
from nibabel import cifti2

from hodgeflow.errors import HodgeflowWarning, InputError
from hodgeflow.io.anatomy.atlas import regions_from_atlas
from hodgeflow.io.anatomy.regions import regions_table
from hodgeflow.io.formats import images
from hodgeflow.io.runs.timeseries import load_series
from support.formats import SERIES, save_bold, save_cifti, save_dlabel, surface

pytestmark = pytest.mark.filterwarnings("ignore::hodgeflow.HodgeflowWarning")

RNG = np.random.default_rng(0)
IDS = [2, 10, 1001]
LABELS = RNG.choice([0, *IDS], (6, 5, 4)).astype(np.int16)
VOLUMES = RNG.normal(1000, 10, (6, 5, 4, 7)).astype(np.float32)
AFFINE = nib.affines.from_matvec(np.diag([-2.0, 2, 3]), [10, -20, 5])
MEANS = np.array([VOLUMES[label == LABELS].mean(axis=0, dtype=float) for label in IDS]).T


def table(index, names="abc"):
    return regions_table({"name": list(names[: len(index)]), "index": index}, "regions")


@pytest.fixture
def save(tmp_path):
    def run(volumes=VOLUMES, labels=LABELS, affine=AFFINE, tr=2, unit="sec"):
        save_bold(tmp_path / "bold.nii.gz", volumes, AFFINE, tr, unit)
        nib.Nifti1Image(labels, affine).to_filename(tmp_path / "atlas.nii")
        return {"path": tmp_path / "bold.nii.gz", "atlas": tmp_path / "atlas.nii"}

    return run


@pytest.mark.parametrize("frames", [3, 6])
def test_means_follow_the_table_whatever_the_block(save, monkeypatch, frames):
    monkeypatch.setattr(images, "BLOCK_VALUES", frames * np.count_nonzero(LABELS))
    series = load_series(regions=table([1001, 2, 10]), **save())
    np.testing.assert_allclose(series.values, MEANS[:, [2, 0, 1]], rtol=1e-14)


def test_memory_stays_below_the_size_of_the_run(save, monkeypatch):
    volumes = np.ones((40, 40, 40, 120), dtype=np.float32)
    labels = np.zeros((40, 40, 40), dtype=np.int16)
    labels[:4], labels[-4:] = 1, 2
    importlib.import_module("nilearn.maskers")  # which takes memory too
    files = save(volumes, labels)
    monkeypatch.setattr(images, "BLOCK_VALUES", 40 * np.count_nonzero(labels))
    tracemalloc.start()
    load_series(**files)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < volumes.nbytes


@pytest.mark.parametrize(
    ("tr", "unit", "seconds"),
    [(720, "msec", 0.72), (2000, "sec", 2000), (0, "sec", 0), (1, "hz", None)],
)
def test_the_header_tr_is_passed_on_unjudged(save, tr, unit, seconds):
    assert load_series(**save(tr=tr, unit=unit)).header_tr == seconds


def test_a_region_lost_in_resampling_is_missing_and_named(save):
    fine = np.where(LABELS == 10, 0, LABELS).repeat(3, axis=0)
    fine[0, 0, 0] = 10  # between the centres of the image's voxels
    affine = AFFINE @ nib.affines.from_matvec(np.diag([1 / 3, 1, 1]), [-1 / 3, 0, 0])
    with pytest.warns(HodgeflowWarning, match="no data in region b"):
        series = load_series(regions=table(IDS), **save(labels=fine, affine=affine))
    np.testing.assert_allclose(series.values, MEANS * [1, np.nan, 1], rtol=1e-14)


def test_nan_voxels_do_not_count_as_zero(save):
    volumes = VOLUMES.copy()
    volumes[LABELS == 2] = volumes[0] = np.nan
    expected = [VOLUMES[1:][LABELS[1:] == label].mean(axis=0, dtype=float) for label in IDS]
    series = load_series(**save(volumes))
    assert series.names == ["2", "10", "1001"]
    np.testing.assert_allclose(series.values, np.transpose(expected) * [np.nan, 1, 1], rtol=1e-14)


@pytest.mark.parametrize(
    ("labels", "index", "cause"),
    [
        (LABELS, [2, 10, 11], "only in the file: 1001; only in the table: 11"),
        (LABELS, [2, 10], r"only in the file: 1001.*data\.subset"),
        (np.searchsorted([0, *IDS], LABELS).astype(np.int16), [0, 1, 2], "counts from 0"),
        (LABELS / 3, IDS, "not labels"),
        (LABELS * 0, IDS, "all background"),
        (np.stack([LABELS] * 2, axis=3), IDS, "one map"),
    ],
)
def test_an_atlas_and_its_table_must_agree(save, labels, index, cause):
    files = save(labels=labels)
    with pytest.raises(InputError, match=cause):
        regions_from_atlas(files["atlas"], table(index))
    with pytest.raises(InputError, match=cause):
        load_series(regions=table(index), **files)


def test_images_that_cannot_be_parcellated(save):
    with pytest.raises(InputError, match=r"Set data\.atlas"):
        load_series(save()["path"])
    with pytest.raises(InputError, match="Give a 4D image"):
        load_series(save()["atlas"], atlas=save()["atlas"])
    with pytest.raises(InputError, match="no data in any region"):
        load_series(**save(affine=nib.affines.from_matvec(np.eye(3), [500, 0, 0])))


def test_regions_and_coordinates_come_from_the_atlas(save):
    atlas = save()["atlas"]
    centres = [nib.affines.apply_affine(AFFINE, np.argwhere(i == LABELS)).mean(axis=0) for i in IDS]
    regions = regions_from_atlas(atlas, None)
    assert regions["name"].tolist() == ["2", "10", "1001"]
    np.testing.assert_allclose(regions[list("xyz")], centres)
    partial = table([1001, 2])
    partial.loc[1, list("xyz")] = [1.0, 2.0, 3.0]
    regions = regions_from_atlas(atlas, partial, subset=True)
    np.testing.assert_allclose(regions[list("xyz")], [centres[2], [1, 2, 3]])
    assert partial["x"].isna()[0]
    listed = regions_from_atlas(atlas, regions_table({"name": list("abc")}, "list"))
    assert listed["index"].tolist() == IDS


def test_grayordinates_are_matched_by_structure_vertex_and_voxel(tmp_path, monkeypatch):
    def voxels(places):
        return cifti2.BrainModelAxis("thalamus_left", places, None, AFFINE, (6, 5, 4))

    monkeypatch.setattr(images, "BLOCK_VALUES", 14)
    atlas, path = tmp_path / "a.dlabel.nii", tmp_path / "run.dtseries.nii"
    models = surface(range(4), 4) + surface(range(4), 4, "right") + voxels([[0, 0, 0], [2, 1, 0]])
    names = ["7Networks_LH_Vis_1", "right", "wall", "thalamus"]
    save_dlabel(atlas, [3, 1, 1, 0, 0, 0, 2, 2, 4, 4], names, models)
    models = surface([1, 3], 4, "right") + voxels([[2, 1, 0], [1, 1, 1]]) + surface([1, 2, 3], 4)
    data = RNG.normal(size=(7, 7))
    time = cifti2.SeriesAxis(0, 0.8, 7)
    save_cifti(path, data, (time, models), "ConnDenseSeries")
    series = load_series(path, atlas=atlas)
    expected = [data[:, 4:6].mean(axis=1), data[:, 1], np.full(7, np.nan), data[:, 2]]
    np.testing.assert_allclose(series.values.T, expected, rtol=1e-14)
    regions = regions_from_atlas(atlas, None)
    assert regions["name"].tolist() == series.names == names
    assert regions["network"][0] == "Vis"
    np.testing.assert_allclose(regions["x"], [np.nan, np.nan, np.nan, 8])

    save_cifti(path, data, (time, surface(range(7), 7)), "ConnDenseSeries")
    with pytest.raises(InputError, match=r"7 vertices.*has 4"):
        load_series(path, atlas=atlas)


def test_a_cifti_step_is_scaled_by_its_exponent(tmp_path):
    path, _ = SERIES["ptseries"](tmp_path, "run", MEANS, list("abc"), 720)
    image = nib.load(path)
    image.header.matrix[0].series_exponent = -3
    image.to_filename(tmp_path / "ms.ptseries.nii")
    renamed = (tmp_path / "ms.ptseries.nii").rename(tmp_path / "MS.PTSERIES.NII")
    assert load_series(renamed).header_tr == 0.72
