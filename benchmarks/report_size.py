"""The report's size and load time at 10,000 subjects with 4 runs each and 200 regions.

    python benchmarks/report_size.py results SCRATCH

Copies a finished study's results to SCRATCH, and fills its tables up to that size with rows drawn
at random. The figures stay those of the study.
"""

import shutil
import sys
import time
from pathlib import Path

import numpy as np
import pandas as pd

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

import hodgeflow as hf
from hodgeflow.errors import collect_warnings
from hodgeflow.io.results import dump_json, read_json, read_result, write_tsv
from hodgeflow.report.facts import Facts
from hodgeflow.report.methods import methods
from hodgeflow.report.page import page
from hodgeflow.study.files import sidecar
from support import chromium

SUBJECTS, REGIONS, EDGES = 10_000, 200, 2000
ROWS = {
    "cohort/quality": 4 * SUBJECTS,
    "provenance/inputs": 13 * SUBJECTS,
    "complex/triangles": 6000,
    "group/icc": EDGES + 2 * REGIONS,
}


def enlarge(folder: Path) -> None:
    rng = np.random.default_rng(0)
    names = np.array([f"7Networks_LH_Region_{i}" for i in range(REGIONS)])
    size = read_json(folder / "complex/summary.json")
    for path in folder.glob("*/*.tsv"):
        table, name = read_result(path), f"{path.parent.name}/{path.stem}"
        usual = {size["nodes"]: REGIONS, size["edges"]: EDGES}.get(len(table), len(table))
        rows = SUBJECTS if name.startswith("subjects/") else ROWS.get(name, usual)
        if table.shape[1] == size["nodes"] + 1:
            table = table.iloc[:, :1].join(pd.DataFrame(0.1, table.index, names))
        table = table.sample(rows, replace=True, random_state=rng, ignore_index=True)
        for column in table.select_dtypes(float).columns.difference(["tr"]):
            table[column] *= rng.normal(1, 0.1, rows)
        if "subject" in table:
            table["subject"] = [f"sub-{i % SUBJECTS:04}" for i in range(rows)]
        if rows == REGIONS and table.columns[0] in ("name", "region"):
            table[table.columns[0]] = names
        if name == "cohort/regions":
            table["label"] = names
        for column in table.columns.intersection(["source", "target"]):
            table[column] = rng.choice(names, rows)
        with path.open("wb") as file:
            write_tsv(file, table)
        described = read_json(beside := Path(sidecar(str(path))))
        added = {column: {"Description": "A region"} for column in table if column not in described}
        beside.write_text(dump_json(described | added), encoding="utf-8")


def main(results: str, scratch: str) -> None:
    folder = Path(shutil.copytree(results, scratch)).resolve()
    loaded = hf.load_results(folder)
    record = loaded.read("provenance/provenance.json")
    text = methods(Facts(loaded), record, 1)
    enlarge(folder)
    with collect_warnings():  # that the tables are no longer as the run left them
        loaded = hf.load_results(folder)
    start, report = time.process_time(), folder / "report.html"
    html = page(Facts(loaded), text, record, loaded.table("provenance/inputs"))
    report.write_text(html, encoding="utf-8")
    print(f"{report.stat().st_size / 1e6:.1f} MB, written in {time.process_time() - start:.1f} s")
    with chromium.start() as browser:
        start = time.monotonic()
        browser.get(report.as_uri())
        while not browser.find_element("id", "shown").text:
            time.sleep(0.05)
        drawn = time.monotonic() - start
        paint = "return performance.getEntriesByName('first-contentful-paint')[0].startTime / 1000"
        print(f"Text after {browser.execute_script(paint):.1f} s, the brain after {drawn:.1f} s")
        print(browser.execute_script("return document.querySelectorAll('tr').length"), "table rows")


if __name__ == "__main__":
    main(*sys.argv[1:])
