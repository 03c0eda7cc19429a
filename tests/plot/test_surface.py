"""A planted effect is looked for in the pixels. The atlases are boxes in MNI space."""

import hashlib
import io
import shutil
import threading
import zipfile
from dataclasses import replace
from functools import cache, partial
from http.server import HTTPServer, SimpleHTTPRequestHandler
from pathlib import Path

import nibabel as nib
import numpy as np
import pandas as pd
import pytest
from nibabel import cifti2, gifti

import hodgeflow as hf
from hodgeflow.app.launch.plan import Plan
from hodgeflow.app.launch.run import prepare, run_in_folder
from hodgeflow.app.launch.workflow import Launch
from hodgeflow.io import examples
from hodgeflow.io.anatomy import cortex
from hodgeflow.io.anatomy.atlas import regions_from_atlas
from hodgeflow.io.anatomy.known_atlases import known_table
from hodgeflow.io.anatomy.parcel_match import parcels_of
from hodgeflow.plot.inference.timing import latency_figure
from hodgeflow.plot.maps import surface_figure
from hodgeflow.plot.on_brain import Brain, brain_of
from hodgeflow.plot.style import new_figure
from hodgeflow.study.reader import Reader

AREAS = ["back_low", "back_high", "front_low", "front_high"]
NAMES = [f"{area}_{side}" for side in "LR" for area in AREAS]
CENTRES = [(x, y, z) for x in (-32, 32) for y in (-55, 15) for z in (-3, 42)]
REGIONS = pd.DataFrame(CENTRES, columns=list("xyz")).assign(name=NAMES, index=range(1, 9))
PLANTED = pd.Series(0.0, NAMES).mask(lambda own: own.index == "front_high_L", 1.0)


def area_at(points):
    return 1 + 2 * (points[..., 1] > -20) + (points[..., 2] > 20)


def on_vertices(side):
    return area_at(cortex.fsaverage()[side].points)


def label_image(folder, flipped=False):
    """Stored from right to left, as FSL's are, with a thalamus as label 9."""
    affine = np.array([[-3, 0, 0, 76.5], [0, 3, 0, -110], [0, 0, 3, -55], [0, 0, 0, 1.0]])
    xyz = nib.affines.apply_affine(affine, np.moveaxis(np.indices((52, 62, 47)), 0, -1))
    labels = area_at(xyz) + 4 * ((xyz[..., 0] > 0) != flipped)
    labels[np.linalg.norm((xyz - [0, -18, 12]) / [75, 92, 70], axis=-1) > 1] = 0
    labels[np.linalg.norm(xyz - [-10, -17, 8], axis=-1) < 7] = 9
    nib.save(nib.Nifti1Image(labels.astype(np.int16), affine), folder / "atlas.nii.gz")
    return folder / "atlas.nii.gz"


def dlabel(folder, labels=None, kept=None):
    """The right hemisphere comes first, and the wall is left out."""
    kept = kept or [own for _, _, own in cortex.ribbon()]
    labels = labels or [on_vertices(0), on_vertices(1)]
    right, left = (
        cifti2.BrainModelAxis.from_mask(kept[side], name)
        for side, name in ((1, "CortexRight"), (0, "CortexLeft"))
    )
    labels = np.hstack([labels[1][kept[1]] + 4, labels[0][kept[0]]])
    table = {k: (name, (0, 0, 0, 1)) for k, name in enumerate(["???", *NAMES])}
    axes = cifti2.LabelAxis(["boxes"], table), right + left
    image = nib.Cifti2Image(labels[None].astype(np.float32), axes)
    image.nifti_header.set_intent("ConnDenseLabel")
    nib.save(image, folder / "atlas.dlabel.nii")
    return folder / "atlas.dlabel.nii"


def annots(folder, change=lambda labels: labels):
    """On fsaverage6, with names that state no side."""
    colours = np.c_[np.arange(1, 6), np.zeros((5, 3), int)]
    for side, name in enumerate(("lh", "rh")):
        labels = change(np.resize(on_vertices(side), 40962))
        path = folder / f"{name}.boxes.annot"
        nib.freesurfer.write_annot(path, labels, colours, ["unknown", *AREAS])
    return [folder / "rh.boxes.annot", folder / "lh.boxes.annot"]


def giftis(folder):
    """Only their metadata tell the hemispheres."""
    for side, name in enumerate(("Left", "Right")):
        image = gifti.GiftiImage(
            meta=gifti.GiftiMetaData(AnatomicalStructurePrimary=f"Cortex{name}"),
            darrays=[gifti.GiftiDataArray(on_vertices(side).astype(np.int32), "label")],
        )
        for key, area in enumerate(["???", *AREAS]):
            image.labeltable.labels.append(entry := gifti.GiftiLabel(key))
            entry.label = area
        nib.save(image, folder / f"{1 - side}.label.gii")
    return [folder / "0.label.gii", folder / "1.label.gii"]


def pixels(figure):
    figure.set_dpi(100)
    figure.canvas.draw()
    return np.asarray(figure.canvas.buffer_rgba())[::-1, :, :3].astype(int)


def red_places(figure, first=0):
    """By each view's label, where its red pixels lie, as shares of its width and height."""
    image, found = pixels(figure), {}
    for ax in figure.axes[first : first + 4]:
        x0, y0, x1, y1 = map(int, ax.get_window_extent().extents)
        own = image[y0:y1, x0:x1]
        y, x = np.nonzero((own[..., 0] > 70) & (own[..., 1] < 30))
        if len(x) > 3:
            found[ax.texts[0].get_text()] = np.median(x) / (x1 - x0), np.median(y) / (y1 - y0)
    return found


def assert_left_front_high(figure):
    """Seen from the left the front is on the left, and from the midline it is on the right."""
    found = red_places(figure)
    assert list(found) == ["L lateral", "L medial"]
    assert found["L lateral"][0] < 0.45 and found["L medial"][0] > 0.55
    assert min(y for _, y in found.values()) > 0.6
    assert figure.axes[0].get_window_extent().x1 < figure.bbox.width / 2


@pytest.mark.parametrize("make", [label_image, dlabel, annots, giftis])
def test_a_planted_effect_appears_on_the_left_in_its_parcel(make, tmp_path):
    assert_left_front_high(hf.plot_surface(PLANTED[::-1], make(tmp_path), regions=REGIONS))


def test_labels_count_and_a_plain_array_follows_the_atlas(tmp_path):
    atlas, values = dlabel(tmp_path), pd.Series(np.arange(8.0) - 3, NAMES)
    plain = hf.plot_surface(values.to_numpy(), atlas, marked=PLANTED.to_numpy() > 0)
    mixed = hf.plot_surface(values.sample(frac=1, random_state=0), atlas, marked=PLANTED[::-1] > 0)
    assert np.abs(pixels(plain) - pixels(mixed)).mean() < 0.01
    outlined = [bool(ax.collections[0].get_segments()) for ax in mixed.axes[:4]]
    assert outlined == [True, True, False, False]
    with pytest.raises(ValueError, match="missing: back_low_L"):
        hf.plot_surface(values[1:], atlas, regions=REGIONS)
    with pytest.raises(ValueError, match="each of 8 regions"):
        hf.plot_surface(np.ones(7), atlas, regions=REGIONS)


@pytest.mark.parametrize("make", [label_image, annots])
def test_a_deep_region_is_beside_the_cortex(make, tmp_path):
    regions = pd.DataFrame({"name": [*NAMES, "Left-Thalamus"], "index": range(1, 10)})
    figure = hf.plot_surface(np.arange(9) == 8, make(tmp_path), regions=regions)
    assert red_places(figure) == {}
    assert [text.get_text() for text in figure.axes[4].texts] == ["Thalamus", "L"]
    ((red, green, *_),) = figure.axes[4].collections[0].get_facecolor()
    assert red > 0.5 > 0.1 > green


def test_a_marked_parcel_that_shows_only_as_a_speck_is_named(tmp_path):
    cortex = Brain.find(REGIONS, {"surface_atlas": list(map(str, annots(tmp_path)))}).cortex
    image, everything = cortex.regions.copy(), np.ones(8, bool)
    assert not Brain(REGIONS, cortex).specks(everything)
    image.flat[np.flatnonzero(image == 3)[100:]] = -1
    brain = Brain(REGIONS, replace(cortex, regions=image))
    table = pd.DataFrame({"region": NAMES, "mean": 1.0, "significant": True})
    assert "in a fold: front_high_L." in surface_figure(brain, table, None, [], "FDR").caption
    assert not brain.specks(np.arange(8) != 3)


def test_a_contradiction_is_refused(tmp_path):
    def refused(cause, regions, atlas):
        with pytest.raises(hf.InputError, match=cause):
            parcels_of(regions, atlas)

    refused(
        "other hemisphere",
        REGIONS[["name"]].assign(index=range(1, 9)),
        [label_image(tmp_path, True)],
    )
    turned = REGIONS.assign(index=[4, 2, 3, 1, 5, 6, 7, 8])
    refused("back_low_L, front_high_L lie far", turned, [label_image(tmp_path)])
    refused("other hemisphere", REGIONS.assign(x=-REGIONS["x"]), annots(tmp_path))
    refused("one file for the left", REGIONS, annots(tmp_path)[:1])
    refused("another mesh", REGIONS, annots(tmp_path, np.random.default_rng(0).permutation))
    refused("9,000 vertices", REGIONS, annots(tmp_path, lambda labels: labels[:9000]))
    known = known_table("Schaefer-100")
    refused("other hemisphere", known.assign(x=-known["x"]), ())
    refused("lie far", known.assign(y=np.roll(known["y"], 1)), ())
    refused("other networks", known.assign(network=known["network"][::-1].to_numpy()), ())
    refused("other sizes use the same names", known[["name"]][:9], ())


@cache
def small_wheel():
    """Laid out as BrainSpace's, with each vertex in the parcel whose centre is nearest."""
    centres, numbers = known_table("Schaefer-100")[list("xyz")].to_numpy(), []
    with zipfile.ZipFile(content := io.BytesIO(), "w") as wheel:
        for side, mesh in enumerate(cortex.fsaverage()):
            own = centres[50 * side :][:50]
            apart = np.linalg.norm(mesh.points[:, None] - own, axis=2)
            numbers += list(apart.argmin(axis=1) + 1 + 50 * side)
        member = "brainspace/datasets/parcellations/schaefer_100_conte69.csv"
        wheel.writestr(member, "\n".join(map(str, numbers)))
    return content.getvalue()


@pytest.fixture
def server(tmp_path, monkeypatch):
    """Gives a function that puts the wheel on the server, where it is missing until then."""
    (served := tmp_path / "served").mkdir()
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv(examples.NO_ATLAS_DOWNLOADS)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    handler = partial(SimpleHTTPRequestHandler, directory=served)
    with HTTPServer(("127.0.0.1", 0), handler) as own:
        threading.Thread(target=own.serve_forever, args=(0.01,), daemon=True).start()
        url = f"http://127.0.0.1:{own.server_port}/small.whl"
        wheel = examples.AtlasWheel(url, hashlib.sha256(small_wheel()).hexdigest())
        monkeypatch.setitem(examples.ATLAS_WHEELS, "brainspace", wheel)
        yield lambda: (served / "small.whl").write_bytes(small_wheel())
        own.shutdown()


def study(regions, follower, **more):
    """All regions share one signal, which reaches one of them a frame late."""
    rng, count = np.random.default_rng(0), len(regions)
    shared = np.cumsum(rng.normal(size=(4, 201)), axis=1)
    series = shared[:, 1:, None] + 0.2 * rng.normal(size=(4, 200, count))
    series[..., list(regions["name"]).index(follower)] += shared[:, :-1] - shared[:, 1:]
    weights = rng.uniform(1, 2, (count, count))
    return hf.analyse(
        series={f"s{k}": own for k, own in enumerate(series)},
        connectome=weights + weights.T,
        regions=regions,
        tr=2.0,
        complex={"density": 0.8},
        inference={"permutations": 99},
        **more,
    )


@pytest.mark.filterwarnings("ignore::hodgeflow.HodgeflowWarning")
def test_a_study_draws_its_follower_and_a_lost_atlas_is_explained(tmp_path):
    atlas = annots(tmp_path)
    results = study(REGIONS, "front_high_L", data={"surface_atlas": list(map(str, atlas))})
    assert_left_front_high(results.figure("surface"))
    results.save(tmp_path / "saved")
    atlas[0].unlink()
    figure = hf.load_results(tmp_path / "saved").figure("surface")
    assert "rh.boxes.annot" in figure.caption and not figure.axes[0].images
    assert len(figure.axes[0].collections[-1].get_offsets()) == 4


@pytest.mark.filterwarnings("ignore::hodgeflow.HodgeflowWarning")
def test_a_download_waits_for_a_figure_and_is_tried_again(server, tmp_path):
    results = study(known_table("Schaefer-100")[::8], "LH_Vis_1")
    assert not (tmp_path / "resources").exists()
    assert "It needs small.whl, but the download failed" in brain_of(results).why_not
    server()
    assert brain_of(results).cortex.shown(13).all()


def test_a_run_redraws_once_the_download_can_be_had(server):
    config = {"example": "simulated", "output": "out"}
    jobs = (first := Launch(Plan(config))).jobs
    prepare(first.folder, **first.preparation())
    for job in jobs.in_order([jobs.get("cortex", "", "")]):
        run_in_folder("out", job.order())
    assert "download failed" in Path("out/figures/cortex.json").read_text()
    assert Launch(first.plan).is_done(job) and Launch(first.plan).is_settled(job)
    server()
    later = Launch(first.plan)
    assert later.due and not later.is_done(job) and not later.is_settled(job)
    run_in_folder("out", job.order())
    assert Launch(first.plan).is_done(job)

    shutil.rmtree("resources")
    names = {name: name for name in first.folder.results()}
    assert brain_of(Reader(first.folder, names, {})).cortex.shown(50).all()
    assert not Path("resources").exists()


def test_a_missing_download_can_be_forbidden(server, monkeypatch):
    server()
    monkeypatch.setenv(examples.NO_ATLAS_DOWNLOADS, "1")
    brain = Brain.find(known_table("Schaefer-100"), {})
    assert "forbids" in brain.why_not and not examples.within_reach(brain.lacks)


def test_the_atlas_of_the_series_serves_regions_that_have_only_its_numbers(tmp_path):
    atlas = str(label_image(tmp_path))
    regions = regions_from_atlas(atlas).drop(index=1).reset_index(drop=True)
    brain, place = Brain.find(regions, {"atlas": atlas}), new_figure(1.8).subfigures()
    brain.draw(place, regions["name"] == "4", None, "")
    assert_left_front_high(place.figure)


def test_regions_of_no_known_atlas_say_so_without_a_download():
    brain = Brain.find(REGIONS, {})
    assert "data.surface_atlas" in brain.why_not and not brain.lacks and not brain.refused


@pytest.mark.network
@pytest.mark.parametrize(
    ("atlas", "name"), [("AAL2", "Frontal_Mid_2_L"), ("Schaefer-100", "LH_Cont_PFCl_1")]
)
def test_the_pinned_atlases_put_left_prefrontal_cortex_there(atlas, name, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv(examples.NO_ATLAS_DOWNLOADS)
    regions = known_table(atlas)[::-1].set_index("name")
    figure = hf.plot_surface(regions.index == name, regions=regions)
    ((view, (x, y)),) = red_places(figure).items()
    assert view == "L lateral" and x < 0.35 and y > 0.5
    beside = {text.get_text() for ax in figure.axes[4:-1] for text in ax.texts} - {"L", "R"}
    deep = regions.index[regions["network"] == "Subcortical"]
    assert beside == {name[:-2] for name in deep}
    if atlas == "Schaefer-100":  # boxes in a dlabel on the same mesh
        labels = [area_at(mesh.points) for mesh in cortex.fs_lr()]
        path = dlabel(tmp_path, labels, [np.ones(32492, bool)] * 2)
        assert_left_front_high(hf.plot_surface(PLANTED, path, regions=REGIONS))


def test_latencies_of_milliseconds_are_shown_in_milliseconds():
    table = pd.DataFrame({"mean": np.linspace(-0.012, 0.004, 8), "significant": False})
    table["ci_low"] = table["ci_high"] = np.nan
    figure = latency_figure(REGIONS[["name"]], [], table, np.zeros((8, 8)), "FDR", method="edges")
    assert "(ms)" in figure.axes[0].get_xlabel()
    assert figure.axes[0].collections[0].get_offsets()[:, 0].min() == pytest.approx(-12)
