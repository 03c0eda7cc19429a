"""The report in headless Chromium."""

import base64
import json
from contextlib import contextmanager

import numpy as np
import pytest
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.common.actions.wheel_input import ScrollOrigin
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
    return WebDriverWait(browser, 20, poll_frequency=0.1).until(lambda _: condition())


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


def script(browser, source, *arguments):
    return browser.execute_script(source, *arguments)


def press(browser, *keys):
    ActionChains(browser, 0).send_keys(*keys).perform()


def centre(browser, selector):
    source = """const node = document.querySelector(arguments[0]);
        (node.ownerSVGElement ?? node).scrollIntoView({block: "center"});
        const box = node.getBoundingClientRect();
        return [box.x + box.width / 2, box.y + box.height / 2];"""
    return np.array(script(browser, source, selector))


def touch(browser, start, step=(0, 0), steps=0):
    for kind, k in [("Start", 0), *(("Move", k + 1) for k in range(steps)), ("End", None)]:
        points = [] if k is None else [dict(zip("xy", start + k * np.array(step), strict=True))]
        event = {"type": f"touch{kind}", "touchPoints": points}
        browser.execute_cdp_cmd("Input.dispatchTouchEvent", event)


def dots(browser):
    source = """return [...document.querySelectorAll("#flow circle")]
        .sort((a, b) => a.dataset.region - b.dataset.region)
        .map(dot => ["cx", "cy"].map(name => Number(dot.getAttribute(name))))"""
    return np.array(script(browser, source))


@contextmanager
def screen(browser, width, height, fingers=False):
    size = {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": False}
    browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", size)
    browser.execute_cdp_cmd("Emulation.setTouchEmulationEnabled", {"enabled": fingers})
    try:
        yield
    finally:
        browser.execute_cdp_cmd("Emulation.clearDeviceMetricsOverride", {})
        browser.execute_cdp_cmd("Emulation.setTouchEmulationEnabled", {"enabled": False})


def test_answers_come_first_and_each_finding_stands_by_its_figure(report, study):
    summary = read_json(study.results / "summary.json")
    answers = summary["answers"]
    assert texts(report, "section h2")[:2] == ["What the study shows", "Warnings"]
    assert texts(report, ".answers a") == [answer["question"] for answer in answers]
    assert texts(report, ".answers .sentence") == [answer["sentence"] for answer in answers]
    assert texts(report, ".answers .status") == [a["status"].capitalize() for a in answers]
    assert {a["caveat"] for a in answers} - {""} <= set(texts(report, ".answers .caveat"))
    links = script(report, "return [...document.querySelectorAll('.answers a')].map(a => a.hash)")
    for answer, link in zip(answers, links, strict=True):
        assert f"{answer['table']}.tsv" in texts(report, f"{link} code")
    assert texts(report, "#warnings li") == summary["warnings"] != []
    sentences = [line for lines in summary["findings"].values() for line in lines]
    assert sorted(texts(report, "section:has(img) > .findings li:not(.caveat)")) == sorted(
        sentences
    )
    told = summary["findings"]["models"] + summary["caveats"]["models"]
    assert texts(report, "#model-arms .findings li") == told
    widths = script(report, "return [...document.images].map(image => image.naturalWidth)")
    assert len(widths) == 1 + len(list(study.results.glob("figures/*.png"))) and min(widths) > 0


def test_the_tab_key_reaches_every_control_from_the_first_link_to_the_last(report, study):
    load(report, study.results / "report.html")
    source = """window.reached = [];
        addEventListener("focusin", (event) => reached.push(event.target));
        const controls = "a, button, input, select, summary, [tabindex]";
        window.stops = [...document.querySelectorAll(controls)]
          .filter(n => n.tabIndex >= 0 && n.checkVisibility() && !n.disabled)
          .filter(n => n.type !== "radio" || n.checked);
        return stops.length;"""
    press(report, Keys.TAB * (stops := script(report, source)))
    assert stops > 60 and script(report, "return stops.every((stop, i) => stop === reached[i])")


def test_the_keyboard_names_arrows_and_rotates_and_enlarges(report, study):
    choose(report, "flow")
    script(report, "byId('find').focus()")
    press(report, Keys.DOWN)
    edges = study.facts().table("group/edges.tsv")
    source, target, flow = edges.loc[edges["flow"].abs().idxmax(), ["source", "target", "flow"]]
    leader, follower = (source, target) if flow > 0 else (target, source)
    assert texts(report, "#named") == [f"{leader} → {follower}, {abs(flow):.4g}"]
    before = dots(report)
    script(report, "byId('flow').focus()")
    press(report, Keys.LEFT)
    until(report, lambda: np.abs(dots(report) - before).max() > 5)
    script(report, "document.querySelector('.picture').focus()")
    for key, enlarged in ((Keys.ENTER, 1), (Keys.SPACE, 0)):
        press(report, key)
        assert len(texts(report, ".picture.large")) == enlarged


def test_a_subject_is_shown_against_the_cohort(report, study):
    results = study.facts().results
    maps = results["subjects/divergence"].set_index("subject")
    source = """return [...document.querySelectorAll("#own circle")].map(
        dot => [dot.textContent, DATA.brain.scale.indexOf(dot.getAttribute("fill"))])"""
    for subject in ("</script>", "10"):
        names = [name.partition(" (")[0] for name in texts(report, "#who option")]
        script(report, "byId('who').focus()")
        press(report, Keys.HOME, *[Keys.DOWN] * names.index(subject))
        own, shades = maps.loc[subject], dict(script(report, source))
        assert np.abs([shades[n] / 30 - 1 - own[n] / own.abs().max() for n in maps]).max() < 0.02
        values = dict(
            zip(
                *(texts(report, s) for s in ("#strips > :not(.value, svg, h3)", "#strips b")),
                strict=True,
            )
        )
        r = own.corr(maps.drop(subject).mean())
        assert float(values["Map's r with the others'"]) == pytest.approx(r, abs=1e-4)
    assert "1 of 2 runs left out" in texts(report, "#about")[0]
    assert "Runs of 1 subject were left out" in texts(report, "#quality > :last-child")[0]


@pytest.mark.parametrize(
    ("sought", "found"),
    [
        *(("Precuneus R", [0, 2]), ("insula_l ", [2]), ("n/a", [1]), ("Insula L Precuneus R", [2])),
        *(("Precuneus_L Insula_L", [1, 2]), ("Precuneus L, Insula L", [1, 2]), ("Amygdala", [])),
    ],
)
def test_the_filter(report, sought, found):
    rows = [["Precuneus_R", "a"], ["Precuneus_L", None], ["Insula_L", "Precuneus_R"]]
    assert script(report, "return filtered(...arguments)", rows, sought) == [rows[i] for i in found]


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
    find(report, "[data-view=top]").click()
    points = dict(zip(study.facts().regions["name"], dots(report), strict=True))
    wanted = expected_arrows(study, part)
    assert wanted or part == "harmonic"
    source = """return [...document.querySelectorAll("#flow polygon")].map(arrow => [
        document.querySelector(`[value="arrow ${arrow.dataset.arrow}"]`).textContent,
        arrow.getAttribute("points")])"""
    drawn = {label.rpartition(", ")[0]: corners for label, corners in script(report, source)}
    assert set(drawn) == {" → ".join(pair) for pair in wanted}
    for pair in wanted:
        outline = np.array([c.split(",") for c in drawn[" → ".join(pair)].split()], dtype=float)
        assert_points_at(outline, *map(points.get, pair))
    if part == "flow":  # the planted leader
        touching = [pair for pair in wanted if "<b>x</b>" in pair]
        assert touching and all(leader == "<b>x</b>" for leader, _ in touching)


def test_each_view_has_the_right_way_round(report, study):
    x, y, z = study.facts().regions[["x", "y", "z"]].to_numpy().T
    views = {"top": (x, y), "left": (-y, z), "right": (y, z), "front": (-x, z)}
    for view, (right, up) in views.items():
        find(report, f"[data-view={view}]").click()
        across, down = dots(report).T
        assert np.corrcoef(across, right)[0, 1] > 0.9999 < np.corrcoef(-down, up)[0, 1]


def test_the_mouse_names_and_rotates_and_the_wheel_scrolls(report, study):
    find(report, "[data-view=top]").click()
    centre(report, "#flow")
    for i, name in enumerate(study.facts().regions["name"][:3]):
        ActionChains(report, 0).move_to_element(
            find(report, f"#flow [data-region='{i}']")
        ).perform()
        assert texts(report, "#named")[0].startswith(f"{name}, ")
    start, picture = dots(report), find(report, "#flow")
    ActionChains(report, 0).click_and_hold(picture).move_by_offset(90, 0).release().perform()
    until(report, lambda: np.abs(dots(report) - start).max() > 5)
    top, origin = script(report, "return scrollY"), ScrollOrigin.from_element(picture)
    ActionChains(report, 0).scroll_from_origin(origin, 0, 200).perform()
    until(report, lambda: script(report, "return scrollY") > top + 100)


def test_by_touch_on_a_phone(report, study):
    with screen(report, 320, 640, fingers=True):
        load(report, study.results / "report.html")
        touch(report, centre(report, "#flow [data-region='1']"))
        until(report, lambda: texts(report, "#named")[0].startswith("</script><img"))
        start = dots(report)
        touch(report, centre(report, "#flow"), (15, 0), 6)
        until(report, lambda: np.abs(dots(report) - start).max() > 5)
        script(report, "return new Promise(requestAnimationFrame)")
        turned = dots(report)
        choose(report, "curl")
        middle, top = centre(report, "#flow"), script(report, "return scrollY")
        touch(report, middle, (0, -20), 6)
        until(report, lambda: script(report, "return scrollY") > top + 50)
        assert np.array_equal(dots(report), turned)

        script(report, "document.querySelectorAll('details').forEach(d => d.open = true)")
        until(report, lambda: not texts(report, "[data-table]:not(:has(table))"))
        excess = "const page = document.documentElement; return page.scrollWidth - page.clientWidth"
        assert script(report, excess) == 0
        source = """const box = document.querySelector("[data-table='group/regions.tsv'] .scroll");
            box.scrollLeft = 300;
            const left = (node) => node.getBoundingClientRect().x;
            return [box.scrollLeft, left(box.querySelector("td")) - left(box)];"""
        assert script(report, source) == pytest.approx([300, 0], abs=1)


def test_it_prints(report):
    report.execute_cdp_cmd("Emulation.setEmulatedMedia", {"media": "print"})
    shown = [find(report, name).is_displayed() for name in ("#flow", "#find", "nav")]
    report.execute_cdp_cmd("Emulation.setEmulatedMedia", {"media": ""})
    assert shown == [True, False, False]
    assert base64.b64decode(report.print_page()).startswith(b"%PDF")


@pytest.mark.parametrize(
    ("located", "told"), [(0, "The regions have no coordinates"), (3, "Only 3 of 11 regions have")]
)
def test_with_few_coordinates_the_regions_lie_on_a_ring(report, study, tmp_path, located, told):
    facts = study.facts()
    facts.regions.loc[located:, ["x", "y", "z"]] = np.nan
    facts.results.regions = facts.regions
    facts.results.paths = {n: n for n in facts.results.paths if not n.endswith(".png")}
    record, inputs = facts.results.read("provenance/provenance.json"), "provenance/inputs"
    html = page(facts, methods(facts, record, 1), record, facts.results.table(inputs))
    (tmp_path / "report.html").write_text(html, encoding="utf-8")
    load(report, tmp_path / "report.html")
    assert told in (caption := texts(report, "#brain figcaption")[0]) and "on a ring" in caption
    assert len(dots(report)) == len(texts(report, "#own circle")) == len(facts.regions)
    assert len(texts(report, "#flow polygon")) == len(expected_arrows(study, "flow"))
