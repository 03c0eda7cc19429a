"""The four figures, read back from what they drew."""

import warnings

import matplotlib
import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot
from matplotlib.text import Text

import hodgeflow as hf
from hodgeflow.plot import fonts
from hodgeflow.plot.case_study import short_names
from hodgeflow.plot.energy import energy_figure
from hodgeflow.plot.flows import flows_figure
from hodgeflow.plot.modes import eigenmodes_figure
from hodgeflow.plot.regions import regions_figure
from hodgeflow.plot.style import _say_once, render, save_figure, style

NAMES = ["$a^$", "_b", "<b>é</b>", "007", "NA"]
NETWORKS = ["$x^$", "_y", "z"]
REGIONS = pd.DataFrame(
    {
        "name": NAMES,
        "network": ["$x^$", "_y", "$x^$", None, "z"],
        "x": [-40.0, 40, -20, 20, 5],
        "y": [30.0, 20, -50, -70, 0],
        "z": [0.0, 10, 40, 20, 60],
    }
)
BARE = REGIONS.assign(network=None, x=np.nan, y=np.nan, z=np.nan)
EDGES = pd.DataFrame(
    [("$a^$", "_b", 1.0, 10.0), ("_b", "<b>é</b>", 2.0, 20.0), ("007", "NA", -3.0, -30.0)],
    columns=["source", "target", "gradient", "curl"],
).assign(flow=lambda table: table.gradient + table.curl)
BY_NETWORK = pd.DataFrame(
    {"network": NETWORKS, "mean": [-2.0, 1, 0.5], "se": 0.1, "significant": [True, False, False]}
)
TRIPLETS = pd.DataFrame([NETWORKS], columns=["first", "second", "third"]).assign(
    triangles=4, mean=-0.5, se=0.2, significant=False
)
BY_REGION = pd.DataFrame(
    {"region": NAMES, "mean": 1.0, "z": [-2.5, 2, 1, -1, 0.5], "significant": [True] + [False] * 4}
)
EMPTY = pd.DataFrame()
HOUSE = [(0, 1, 2), (1, 3), (2, 4), (3, 4)]  # one triangle and one hole


def energies(count):
    curl = np.linspace(3, 1, count)
    table = pd.DataFrame({"subject": [f"_$^${i}" for i in range(count)], "gradient": 6.0})
    return table.assign(curl=curl, harmonic=4 - curl, curl_share=curl / (curl + 6))


def modes(regions=REGIONS, simplices=HOUSE, sign=1, wrap=np.asarray, omitted=0):
    K = hf.SimplicialComplex(simplices)
    basis = hf.eigenbasis(K)
    potentials = sign * np.linalg.eigh(K.laplacian(0).toarray())[1][:, 1:3]
    vectors = wrap(basis.vectors)
    return eigenmodes_figure(
        regions, K.simplices(1), basis.values, vectors, basis.kinds, potentials, omitted
    )


def words(figure):
    drawn = [text.get_text() for text in figure.findobj(Text)]
    return " ".join(" ".join([*drawn, figure.caption]).split())


def lettered(figure, letter):
    return next(ax for ax in figure.axes if ax.get_title("left") == letter)


def bar_lengths(ax):
    names = {tick.get_position()[1]: tick.get_text() for tick in ax.get_yticklabels()}
    return {names[round(bar.get_center()[1])]: bar.get_width() for bar in ax.patches}


FIGURES = {
    "modes": lambda: modes(REGIONS.assign(x=[np.nan, 40, -20, 20, 5])),
    "flows": lambda: flows_figure(REGIONS, NETWORKS, EDGES, BY_NETWORK, TRIPLETS, ["$^$ " * 90]),
    "regions": lambda: regions_figure(REGIONS, NETWORKS, BY_REGION, "$^$", ["$^$"]),
    "energy": lambda: energy_figure(energies(7), ["$^$"]),
}


@pytest.mark.parametrize("name", FIGURES)
def test_text_stays_text_nothing_is_clipped_and_nothing_leaks(name):
    settings, open_figures = dict(matplotlib.rcParams), pyplot.get_fignums()
    figure = FIGURES[name]()
    assert dict(matplotlib.rcParams) == settings and pyplot.get_fignums() == open_figures
    assert "^$" in words(figure)  # as mathtext, this would raise when drawn
    figure.draw_without_rendering()
    with style():
        figure.draw_without_rendering()
        drawn = figure.get_tightbbox()
    assert (drawn.min >= 0).all() and (drawn.max <= figure.get_size_inches()).all()


def test_the_same_figure_gives_the_same_bytes_on_another_day(tmp_path, monkeypatch):
    kinds = {"png": b"\x89PNG", "pdf": b"%PDF"}
    for day, size in ((0, 10), (1, 20)):
        monkeypatch.setenv("SOURCE_DATE_EPOCH", str(86400 * day))
        with matplotlib.rc_context({"font.size": size}):
            paths = [tmp_path / f"{day}.{kind}" for kind in kinds]
            save_figure(FIGURES["flows"](), paths[::-1] if day else paths)
    for kind, start in kinds.items():
        first, second = ((tmp_path / f"{day}.{kind}").read_bytes() for day in (0, 1))
        assert first.startswith(start) and first == second


def test_notes_are_in_the_caption_and_not_in_the_image():
    figure = energy_figure(energies(2), ["Beware <b>.", "Beware <b>."])
    assert not any("Beware" in text.get_text() for text in figure.findobj(Text))
    assert render(figure, ".txt").decode().splitlines().count("Beware <b>.") == 1
    assert "<p>Beware &lt;b&gt;.</p>" in figure._repr_html_()


def test_a_name_borrows_a_font_that_has_its_letters():
    figure = energy_figure(energies(1).assign(subject="の"))  # matplotlib's STIX has this one
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        render(figure, ".txt")
        figure.draw_without_rendering()  # here nothing hides a warning of a missing letter
    assert "boxes" not in figure.caption


def test_a_lack_of_fonts_is_said_once_and_in_each_caption(monkeypatch):
    monkeypatch.setattr(fonts, "_installed", list)
    _say_once.cache_clear()
    with pytest.warns(hf.HodgeflowWarning) as caught:
        figures = [energy_figure(energies(1).assign(subject=name)) for name in ("海马", "해마")]
        assert all(render(figure, ".svg") for figure in figures)
    assert [str(own.message) for own in caught] == [fonts.NO_FONT]
    assert all(fonts.NO_FONT in figure.caption for figure in figures)


def test_an_unknown_extension_writes_nothing(tmp_path):
    with pytest.raises(ValueError, match="must end in"):
        save_figure(FIGURES["energy"](), [tmp_path / "a.png", tmp_path / "a.doc"])
    assert not list(tmp_path.iterdir())


def test_matrix_cells_keep_their_direction_when_networks_reorder_the_regions():
    ax = lettered(FIGURES["flows"](), "a")
    cells = {image.get_gid(): image.get_array().filled(0) for image in ax.images}
    order = ["$a^$", "<b>é</b>", "_b", "NA", "007"]
    row_leads_column = pd.DataFrame(0.0, order, order)
    for source, target, value in EDGES[["source", "target", "gradient"]].to_numpy():
        row_leads_column.loc[source, target], row_leads_column.loc[target, source] = value, -value
    assert np.array_equal(cells["gradient"], np.tril(row_leads_column))
    assert np.array_equal(cells["curl"], np.triu(10 * row_leads_column.T))
    labels = {image.get_gid(): image.colorbar.ax.get_ylabel() for image in ax.images}
    assert "+ row leads column" in labels["gradient"] and "+ column leads row" in labels["curl"]
    assert ax.yaxis_inverted() and not ax.xaxis_inverted()
    bands = {text.get_text(): text.xy[1] for text in ax.texts[1:]}
    assert bands == {"$x^$": 1.5, "_y": 3, "z": 4, "(no network)": 5}


def test_rounding_error_gets_no_colour():
    ax = flows_figure(BARE, [], EDGES.assign(curl=1e-17), EMPTY, EMPTY).axes[0]
    assert ax.images[1].norm(1e-17) == pytest.approx(0.5)


def test_bars_show_the_means_three_standard_errors_and_a_star():
    figure = FIGURES["flows"]()
    ax = lettered(figure, "b")
    assert bar_lengths(ax) == {"$x^$": -2, "_y": 1, "z": 0.5}
    assert ax.collections[0].get_segments()[0][:, 0] == pytest.approx([-2.3, -1.7])
    assert [text.xy[1] for text in ax.texts if text.get_text() == "*"] == [0]
    assert ax.get_xlabel().startswith("← leads")
    assert bar_lengths(lettered(figure, "c")) == {"$x^$ → _y → z (4)": -0.5}


def test_a_triplet_keeps_the_order_and_sign_of_its_row():
    table = TRIPLETS.loc[[0, 0]].reset_index(drop=True).assign(mean=[-1.0, 2.0])
    table[["first", "second", "third"]] = [["c", "a", "b"], ["b", "d", "a"]]
    figure = flows_figure(REGIONS, NETWORKS, EDGES, BY_NETWORK, table)
    assert bar_lengths(lettered(figure, "c")) == {"c → a → b (4)": -1, "b → d → a (4)": 2}


def test_of_many_triplets_the_significant_and_the_largest_are_shown():
    means = np.arange(1, 301) * (-1.0) ** np.arange(300)
    many = TRIPLETS.loc[[0] * 300].assign(triangles=range(300), mean=means, significant=means == 1)
    figure = flows_figure(REGIONS, NETWORKS, EDGES, BY_NETWORK, many)
    assert set(bar_lengths(lettered(figure, "c")).values()) == {1, *means[-29:]}
    assert "30 of 300 triplets" in words(figure) and "first (1 of 1)" in words(figure)


def test_flows_say_what_is_left_out():
    assert "there are no networks" in words(flows_figure(BARE, [], EDGES, EMPTY, EMPTY))
    one = flows_figure(REGIONS, NETWORKS, EDGES, BY_NETWORK.assign(se=np.nan), EMPTY, ["Too few."])
    assert all(part in words(one) for part in ("no error bars", "no triangle", "Too few."))


def test_regions_go_by_name_and_only_significant_ones_are_in_the_second_map():
    figure = regions_figure(REGIONS, NETWORKS, BY_REGION[::-1], "FDR")
    whole, passed = (lettered(figure, letter).collections[-1] for letter in "ab")
    assert whole.get_offsets().tolist() == [[-50, 40], [30, 0]]
    assert whole.get_array().tolist() == [1, -2.5]
    assert passed.get_offsets().tolist() == [[30, 0]]
    assert whole.get_edgecolors()[:, :3].any(axis=1).tolist() == [True, False]  # grey, black
    ax = lettered(figure, "c")
    names = [label.get_text() for label in ax.get_yticklabels()]
    networks = {z: names[round(y)] for z, y in ax.collections[0].get_offsets()}
    assert networks == {-2.5: "$x^$", 2: "_y", 1: "$x^$", -1: "(no network)", 0.5: "z"}
    assert "Significant (FDR): 1 of 5" in words(figure)


def test_regions_are_ranked_by_the_mean_as_in_the_text():
    means = [-0.1, 0.2, 0.7, -0.9, 0.3]  # z ranks them otherwise
    bars = bar_lengths(lettered(regions_figure(REGIONS, [], BY_REGION.assign(mean=means), ""), "d"))
    assert list(bars.items()) == sorted(zip(NAMES, means, strict=True), key=lambda bar: bar[1])


def test_without_significance_the_map_stays():
    figure = regions_figure(REGIONS, NETWORKS, BY_REGION.assign(significant="false"), "FDR", ["Hm"])
    assert len(lettered(figure, "a").collections[-1].get_offsets()) == 2
    assert "No region is significant (FDR). Hm" in words(figure)


def test_regions_say_what_is_left_out_or_misplaced():
    figure = regions_figure(BARE, [], BY_REGION, "FDR")
    assert "no coordinates" in words(figure) and "not grouped by network" in words(figure)
    assert sorted(lettered(figure, "a").collections[0].get_array()) == sorted(BY_REGION.z)
    odd = REGIONS.assign(x=[np.nan, 140, 0, 0, 0])
    said = words(regions_figure(odd, NETWORKS, BY_REGION, "FDR"))
    assert "lack of coordinates: $a^$." in said and "outline: 1." in said
    with pytest.raises(ValueError, match="regions lacks NA"):
        regions_figure(REGIONS[:4], NETWORKS, BY_REGION, "FDR")


@pytest.mark.parametrize("regions", [REGIONS, BARE], ids=["brain", "circle"])
@pytest.mark.parametrize("sign", [1, -1])
def test_a_gradient_mode_flows_up_the_potential_beside_it(regions, sign):
    figure = modes(regions, sign=sign)
    for left, right in ("ab", "cd"):
        dots = lettered(figure, left).collections[-1]
        shapes = lettered(figure, right).collections[-1].get_paths()
        assert len(shapes) >= 4
        for shape in shapes:
            ends = np.array([(shape.vertices[0] + shape.vertices[6]) / 2, shape.vertices[3]])
            nearest = np.linalg.norm(dots.get_offsets() - ends[:, None], axis=2).argmin(axis=1)
            tail, tip = dots.get_array()[nearest]
            assert tip > tail


def test_a_modes_strongest_arrows_are_drawn_wide_enough_to_print():
    xyz = np.random.default_rng(0).uniform(-50, 50, (30, 3))
    regions = pd.DataFrame(xyz, columns=list("xyz")).assign(name=range(30))
    figure = modes(regions, [(i, (i + 1) % 30) for i in range(30)])  # a ring: equal flow all round
    with style():
        figure.get_layout_engine().execute(figure)
    (ax := lettered(figure, "g")).apply_aspect()
    tails = [ax.transData.transform(p.vertices[[0, 6]]) for p in ax.collections[-1].get_paths()]
    points = np.linalg.norm(np.diff(tails, axis=1), axis=2) * 72 / figure.dpi
    assert len(points) == 20 and points.min() > 2 and "67% in g" in figure.caption


def test_only_the_modes_drawn_are_read():
    read = []

    class Stored:
        def __init__(self, vectors):
            self.shape, self.vectors = vectors.shape, vectors

        def __getitem__(self, key):
            read.append(key[1])
            return self.vectors[key]

    figure = modes(simplices=[(0, 1, 2, 3, 4)], wrap=Stored, omitted=1000)
    assert sorted(read) == [0, 1, 4, 9]
    for part in ("λ = 5 (repeated)", "no hole", "curl (1,006)", "1,000 not computed"):
        assert part in words(figure)


def test_missing_kinds_of_mode_are_named():
    said = words(modes(BARE[:2], [(0, 1)]))
    assert all(
        part in said for part in ("no such mode", "no triangle", "no hole", "no coordinates")
    )


@pytest.mark.parametrize("count", [1, 7])
def test_energy_shares_and_the_null_stand_by_their_subject(count):
    table = energies(count).assign(curl_share_null=np.linspace(0.5, 0.6, count))
    left, right = energy_figure(table).axes
    assert [label.get_text() for label in left.get_yticklabels()] == table.subject.tolist()
    for stack in left.containers:
        assert stack.datavalues == pytest.approx(table[stack.get_label()] / 10)
    dots = {layer.get_label(): layer.get_offsets()[:, 0].tolist() for layer in right.collections}
    assert dots["observed"] == table.curl_share.tolist()
    assert dots["null"] == table.curl_share_null.tolist()
    assert len(left.containers) == 3 and left.get_ylim() == right.get_ylim()


def test_a_thousand_subjects_are_ranked_and_not_named():
    figure = energy_figure(energies(1000).assign(curl_share_null=np.nan))
    top, _, bottom = figure.axes[0].patches[1].get_data()
    assert top - bottom == pytest.approx(np.linspace(0.1, 0.3, 1000))
    assert "$" not in words(figure) and "null" not in words(figure)


def test_shortened_names_stay_distinct():
    names = [f"{'x' * 20}{a}{'y' * 20}{b}{'z' * 20}" for a in "12" for b in "12"]
    assert len(set(short_names(names))) == 4
