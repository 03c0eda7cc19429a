"""The report in headless Chromium."""

import base64
import json
from collections import defaultdict
from html import unescape

import numpy as np
import pytest
from selenium.webdriver import ActionChains
from selenium.webdriver.support.wait import WebDriverWait

from hodgeflow.io.results import read_json
from hodgeflow.report.methods import methods
from hodgeflow.report.page import page

pytestmark = pytest.mark.workflow
PARTS = ["gradient", "curl", "harmonic", "flow"]


def load(browser, path):
    browser.get(path.as_uri())
    until(browser, lambda: texts(browser, "#shown")[0])


def until(browser, condition):
    return WebDriverWait(browser, 60, poll_frequency=0.1).until(lambda _: condition())


def texts(browser, selector):
    script = "return [...document.querySelectorAll(arguments[0])].map(node => node.textContent)"
    return browser.execute_script(script, selector)


def find(browser, selector):
    return browser.find_element("css selector", selector)


def choose(browser, part):
    find(browser, f"[value={part}] + span").click()
    until(browser, lambda: part in texts(browser, "#shown")[0].lower())


@pytest.fixture
def report(study, browser):
    """The loaded page. Whatever a test does there must log no error and request nothing."""
    path = study.results / "report.html"
    if browser.current_url != path.as_uri():
        load(browser, path)
    yield browser
    assert [entry for entry in browser.get_log("browser") if entry["level"] == "SEVERE"] == []
    events = [json.loads(entry["message"])["message"] for entry in browser.get_log("performance")]
    sent = [e["params"] for e in events if e["method"] == "Network.requestWillBeSent"]
    urls = [s["request"]["url"] for s in sent if s["documentURL"].startswith("file:")]
    assert [url for url in urls if not url.startswith("data:") and "report.html" not in url] == []


def point_at(report, point):
    """Move the mouse to a point of the scene, and return the lines of its label."""
    x, y = report.execute_script(
        """const plot = document.getElementById("solid"), scene = plot._fullLayout.scene._scene;
        plot.scrollIntoView({block: "center"});
        const {model, view, projection} = scene.glplot.cameraParams;
        let p = [...arguments[0].map((value, i) => value * scene.dataScale[i]), 1];
        for (const m of [model, view, projection])
          p = [0, 1, 2, 3].map(i => p.reduce((sum, value, j) => sum + value * m[4 * j + i], 0));
        return [p[0] / p[3] * plot.clientWidth / 2, -p[1] / p[3] * plot.clientHeight / 2];""",
        list(point),
    )
    before, plot = texts(report, "#solid .hovertext tspan.line"), find(report, "#solid")
    for shift in (1, 0):
        ActionChains(report, 0).move_to_element_with_offset(plot, x + shift, y).perform()
    until(report, lambda: texts(report, "#solid .hovertext tspan.line") not in ([], before))
    return texts(report, "#solid .hovertext tspan.line")


def test_hover_labels_stay_text_and_reach_through_the_cortex(report, study):
    assert report.execute_script("return DATA.brain.cortex !== null")
    regions = study.facts().regions
    for _, row in regions.head(3).iterrows():
        assert point_at(report, row[["x", "y", "z"]])[:2] == [row["name"], row["network"]]
    subjects = list(study.facts().runs["subject"])
    for subject in ("<b>x</b>", "</script>"):
        number = subjects.index(subject)
        script = "Plotly.Fx.hover(arguments[0], [{curveNumber: 0, pointNumber: arguments[1]}])"
        report.execute_script(script, find(report, "#strips > div:last-child"), number)
        until(report, lambda s=subject: texts(report, "#strips .hovertext tspan.line")[:1] == [s])


def test_warnings_come_first_and_each_finding_stands_by_its_figure(report, study):
    summary = read_json(study.results / "summary.json")
    assert texts(report, "section > h2")[:2] == ["Warnings", "Findings"]
    assert texts(report, "#warnings li") == summary["warnings"] != []
    sentences = [line for lines in summary["findings"].values() for line in lines]
    assert sorted(texts(report, "#findings li")) == sorted(sentences)
    assert sorted(texts(report, "section:has(img) > .findings li:not(.caveat)")) == sorted(
        sentences
    )
    told = summary["findings"]["models"] + summary["caveats"]["models"]
    assert texts(report, "#model-arms .findings li") == told
    widths = report.execute_script("return [...document.images].map(image => image.naturalWidth)")
    assert len(widths) == len(list(study.results.glob("figures/*.png"))) and min(widths) > 0


def test_names_stay_text_in_every_table(report, study):
    report.execute_script("document.querySelectorAll('details').forEach(d => d.open = true)")
    until(report, lambda: not texts(report, "[data-table]:not(:has(table))"))
    names = list(study.facts().regions["name"])
    assert {"<b>x</b>", "007", "NA"} < set(names)
    assert texts(report, "[data-table='group/regions.tsv'] td:nth-child(1)") == names
    assert texts(report, "[data-table='subjects/divergence.tsv'] th")[1:] == names
    assert "</script>" in texts(report, "[data-table='group/networks.tsv'] td")
    assert {"</script>", "<b>x</b>", "007"} < set(texts(report, "[data-table=subjects] td"))
    assert "arm <b>x</b> minus a" in texts(report, "#prose")[0]
    assert "x" not in texts(report, "b") and not texts(report, "img:not([src^='data:'])")


def test_tables_sort_by_number_with_missing_last_and_are_paged(report):
    rows = [["10"], [None], ["-2"], ["1e-05"], ["9"], ["-10"]] + [["5"]] * 12
    report.execute_script(
        """DATA.tables.made = {columns: [{name: "v", numeric: true}], rows: arguments[0]};
        const holder = element("div", {id: "made"});
        holder.dataset.table = "made";
        document.querySelector("main").append(holder);
        showTable(holder);""",
        rows,
    )

    def pages():
        find(report, "#made th button").click()
        first = texts(report, "#made td")
        find(report, "#made [aria-label='Next page']").click()
        return first, texts(report, "#made td")

    assert pages() == (["-10", "-2", "1e-05", *["5"] * 12], ["9", "10", "n/a"])
    assert pages() == (["10", "9", *["5"] * 12, "1e-05"], ["-2", "-10", "n/a"])
    find(report, "#made input").send_keys("10")
    assert texts(report, "#made td") == ["10", "-10"]


def expected_arrows(study, part):
    """Leader and follower."""
    edges = study.facts().table("group/edges.tsv")
    edges = edges[edges[part].abs() > 1e-9]
    return [(s, t) if v > 0 else (t, s) for s, t, v in edges[["source", "target", part]].to_numpy()]


def assert_points_at(corners, leader, follower):
    """It narrows to one point at the follower, and is widest in the follower's 60%."""
    length = np.linalg.norm(follower - leader)
    along = (follower - leader) / length
    progress = (corners - leader) @ along
    width = np.linalg.norm(corners - leader - np.outer(progress, along), axis=1)
    assert progress.min() < 0.26 * length and 0.74 * length < progress.max() < length
    assert width[progress.argmax()] < 1e-6 < width[progress.argmin()]
    assert progress[width.argmax()] > 0.4 * length


@pytest.mark.parametrize("part", PARTS)
def test_arrowheads_are_at_the_follower(report, study, part):
    choose(report, part)
    points = study.facts().regions.set_index("name")[["x", "y", "z"]]
    wanted = expected_arrows(study, part)
    assert wanted or part == "harmonic"
    mesh = report.execute_script("return document.getElementById('solid').data[0]")
    solid = defaultdict(list)
    for label, *corner in zip(mesh["text"], mesh["x"], mesh["y"], mesh["z"], strict=True):
        solid[unescape(label.partition("<br>")[0])].append(corner)
    flat = report.execute_script(
        """return Object.fromEntries([...document.querySelectorAll("#flat polygon")].map(
             arrow => [arrow.textContent.split("\\n")[0], arrow.getAttribute("points")]))"""
    )
    assert set(solid) == set(flat) == {" → ".join(pair) for pair in wanted}
    for pair in wanted:
        ends, label = points.loc[list(pair)].to_numpy(), " → ".join(pair)
        assert_points_at(np.array(solid[label]), *ends)
        outline = np.array([corner.split(",") for corner in flat[label].split()], dtype=float)
        assert_points_at(outline, *(ends[:, :2] * [1, -1]))
    if part == "flow":  # the planted leader
        touching = [pair for pair in wanted if "<b>x</b>" in pair]
        assert touching and all(leader == "<b>x</b>" for leader, _ in touching)


def test_dragging_rotates_and_a_change_of_part_keeps_the_view(report):
    def eye():
        script = "return document.getElementById('solid')._fullLayout.scene._scene.getCamera().eye"
        return np.array(list(report.execute_script(script).values()))

    start, plot = eye(), find(report, "#solid")
    drag = ActionChains(report, 0).click_and_hold(plot).move_by_offset(60, 0).pause(0.2)
    drag.move_by_offset(120, 0).pause(0.2).release().perform()
    until(report, lambda: np.linalg.norm(eye() - start) > 0.3)
    choose(report, "curl")
    assert np.linalg.norm(eye() - start) > 0.3
    find(report, "[data-view=right]").click()
    until(report, lambda: eye()[0] > 1 and np.abs(eye()[1:]).max() < 0.01)


def test_fits_a_phone_and_prints(report):
    phone = {"width": 360, "height": 700, "deviceScaleFactor": 1, "mobile": False}
    report.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", phone)
    until(report, lambda: report.execute_script("return document.body.scrollWidth") <= 360)
    report.execute_cdp_cmd("Emulation.clearDeviceMetricsOverride", {})
    report.execute_cdp_cmd("Emulation.setEmulatedMedia", {"media": "print"})
    shown = [find(report, name).is_displayed() for name in ("#flat", "#solid", "nav")]
    report.execute_cdp_cmd("Emulation.setEmulatedMedia", {"media": ""})
    assert shown == [True, False, False]
    assert base64.b64decode(report.print_page()).startswith(b"%PDF")


def test_without_webgl_the_arrows_are_flat(report, study):
    source = "HTMLCanvasElement.prototype.getContext = () => null"
    added = report.execute_cdp_cmd("Page.addScriptToEvaluateOnNewDocument", {"source": source})
    load(report, study.results / "report.html")
    report.execute_cdp_cmd("Page.removeScriptToEvaluateOnNewDocument", added)
    assert find(report, "#flat").is_displayed() and find(report, "#no-webgl").is_displayed()
    choose(report, "gradient")
    labels = [title.split("\n")[0] for title in texts(report, "#flat polygon title")]
    assert set(labels) == {" → ".join(pair) for pair in expected_arrows(study, "gradient")}
    report.get("about:blank")


def test_without_coordinates_the_regions_lie_on_a_ring(report, study, tmp_path):
    facts = study.facts()
    facts.regions = facts.regions.assign(x=np.nan, y=np.nan, z=np.nan)
    record, inputs = facts.results.read("provenance/provenance.json"), "provenance/inputs"
    html = page(facts, methods(facts, record, 1), record, facts.results.table(inputs))
    (tmp_path / "report.html").write_text(html, encoding="utf-8")
    load(report, tmp_path / "report.html")
    assert find(report, "#flat").is_displayed() and not find(report, "#solid").is_displayed()
    assert "on a ring" in texts(report, "#brain figcaption")[0]
    assert len(texts(report, "#flat circle")) == len(facts.regions)
    assert len(texts(report, "#flat polygon")) == len(expected_arrows(study, "flow"))
