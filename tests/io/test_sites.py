"""Tasks, events and several sites: which file and which row is whose."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from hodgeflow.app.launch.plan import Plan
from hodgeflow.errors import InputError, collect_warnings
from hodgeflow.io.cohort.faults import describe_tasks
from hodgeflow.io.cohort.given_runs import given_data
from hodgeflow.io.participants.table import Participants, read_participants

BY_SITE = {site: f"{site}/sub-{{subject}}.tsv" for site in "ab"}


@pytest.fixture(autouse=True)
def _in_a_new_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def write(*names, text="1\n"):
    for path in map(Path, names):
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text)


def plan(exclude=(), **data):
    sections = {"complex": {"graph": "correlation"}, "exclude": {"subjects": list(exclude)}}
    return Plan({"data": data, **sections}, writes=False)


def two_tasks():
    scans = [f"sub-{s}_task-{t}_run-{r}" for s in "12" for t in ("nback", "rest") for r in "12"]
    write(*(f"d/{scan}_ts.tsv" for scan in scans))
    write(*(f"raw/sub-{s}_task-nback_run-0{r}_events.tsv" for s in "12" for r in "12"))
    return "d/sub-{subject}_task-{task}_run-*_ts.tsv"


@pytest.mark.parametrize(
    "events", ["raw/sub-{subject}_task-{task}_run-{run}_events.tsv", "raw/*_events.tsv"]
)
def test_each_run_gets_its_own_events_and_rest_gets_none(events):
    runs = plan(timeseries=two_tasks(), events=events).runs
    assert [(r.task, r.run, r.events) for r in runs if r.subject == "2"] == [
        ("nback", "1", "raw/sub-2_task-nback_run-01_events.tsv"),
        ("nback", "2", "raw/sub-2_task-nback_run-02_events.tsv"),
        ("rest", "1", None),
        ("rest", "2", None),
    ]
    assert describe_tasks(runs)[1] == "Task rest: 4 runs, without events, so with no conditions."


def test_one_events_file_serves_the_task_that_it_names():
    write("task-nback_events.tsv")
    runs = plan(timeseries=two_tasks(), events="task-nback_events.tsv").runs
    assert {(r.task, bool(r.events)) for r in runs} == {("nback", True), ("rest", False)}


def test_events_that_are_missing_stop_the_study():
    series = two_tasks()
    Path("raw/sub-2_task-nback_run-02_events.tsv").unlink()
    write("task-motor_events.tsv")
    for events, cause in {
        "raw/*_events.tsv": "sub-2_task-nback_run-2.*other runs of the task nback have",
        "raw/*_event.tsv": "o file matches data.events",
        "task-{task}_events.tsv": "belong to none of the runs",
    }.items():
        with pytest.raises(InputError, match=cause):
            plan(timeseries=series, events=events)


def test_a_task_column_leaves_the_runs_in_order_and_counted_through():
    write("x.tsv", "y.tsv", "e.tsv")
    write("s.tsv", text="subject,task,timeseries,events\n1,z,x.tsv,e.tsv\n1,a,y.tsv,n/a\n")
    found = [(r.task, r.run, r.events) for r in plan(samples="s.tsv").runs]
    assert found == [("z", "1", "e.tsv"), ("a", "2", None)]


def test_a_study_without_connectomes_is_offered_three_ways():
    write("x.tsv")
    write("s.tsv", text="subject\ttimeseries\n1\tx.tsv\n")
    for data in ({"samples": "s.tsv"}, {"timeseries": "{subject}.tsv"}):
        with pytest.raises(InputError, match=r"connectomes.*data\.template.*complex\.graph"):
            Plan({"data": data}, writes=False)
    with pytest.raises(InputError, match="both set"):
        plan(samples="s.tsv", connectome="x.tsv", template="hcp-schaefer100")


def test_a_list_joins_folders_and_stops_where_labels_collide():
    write("a/sub-01.tsv", "b/sub-02.tsv")
    assert list(plan(timeseries=list(BY_SITE.values())).subjects) == ["01", "02"]
    write("b/sub-01.tsv")
    with pytest.raises(InputError, match=r"01 occur in several.*siteA"):
        plan(timeseries=list(BY_SITE.values()))
    assert "count as one person's" in plan(timeseries="*/sub-{subject}.tsv").notes[0]


def test_sites_keep_their_own_files_and_all_are_inputs():
    files = [f"{x}/{name}" for x in "ab" for name in ("sub-01.tsv", "sc-01.csv", "p.tsv", "p.json")]
    write(*files)
    own = {
        "connectome": {x: f"{x}/sc-{{subject}}.csv" for x in "ab"},
        "participants": {x: f"{x}/p.tsv" for x in "ab"},
    }
    study = plan(timeseries=BY_SITE, **own)
    found = [(r.subject, r.site, r.connectome) for r in study.runs]
    assert found == [("a_01", "a", "a/sc-01.csv"), ("b_01", "b", "b/sc-01.csv")]
    assert sorted(p for own in study.input_groups().values() for p in own) == sorted(files)
    assert list(plan(["a_01"], timeseries=BY_SITE, **own).subjects) == ["b_01"]
    with pytest.raises(InputError, match="serves the sites a and b"):
        plan(["a_01"], timeseries=BY_SITE, connectome="a/sc-{subject}.csv")
    with pytest.raises(InputError, match="has the site c"):
        plan(timeseries=BY_SITE, tr={"c": 2})


def column(name, participants):
    write("a/sub-01.tsv", "a/sub-02.tsv", "b/sub-01.tsv", "b/sub-02.tsv")
    study = plan(timeseries=BY_SITE, participants=participants)
    table = read_participants(study.config["data"], list(study.subjects), [name])
    return table.column(name, study.subjects).variable().values.tolist()


def test_each_subject_gets_the_row_of_their_own_site():
    write("a.tsv", text="participant_id\tage\tsex\nsub-01\t21\tF\nsub-02\t22\tM\n")
    write("b.csv", text="Sex,Age,subject\nM,32,02\nF,33,03\nF,31,01\n")
    write("c.csv", text="subject,site,age\n01,b,31\n02,b,32\n02,a,22\n01,a,21\n")
    write("d.csv", text="subject,age\nb_01,31\nb_02,32\na_02,22\na_01,21\n")
    for tables in ({"a": "a.tsv", "b": "b.csv"}, "c.csv", "d.csv"):
        assert column("age", tables) == [21, 22, 31, 32]
    assert column("site", None) == ["a", "a", "b", "b"]
    for tables in ("a.tsv", ["a.tsv", "b.csv"], {"a": "a.tsv", "b": "a.tsv"}):
        with pytest.raises(InputError, match="which rows are those of the site"):
            column("age", tables)


def test_a_list_of_tables_gives_each_subject_one_row():
    write("a.csv", text="subject,age\n01,21\n02,22\n")
    write("b.csv", text="age,subject\n33,03\n32,02\n")
    table = Participants.read(["a.csv", "b.csv"], ["03", "01"], ["age"])
    assert table.cells["age"].tolist() == ["33", "21"]
    with pytest.raises(InputError, match="each of them lists 02"):
        Participants.read(["a.csv", "b.csv"], ["02"], ["age"])


def coded(*tables):
    for site, (name, first, second, described) in zip("ab", tables, strict=True):
        write(f"{site}.csv", text=f"subject,{name}\n01,{first}\n02,{second}\n")
        write(f"{site}.json", text=json.dumps({name: described}))
    return column("x", {"a": "a.csv", "b": "b.csv"})


@pytest.mark.parametrize(
    ("first", "second", "cause"),
    [
        (("x", "M", "F", {}), ("x", 1, 2, {}), "has F, M in a.csv but 1, 2"),
        (("x", 0, 1, {}), ("x", 1, 2, {}), "has the codes"),
        (("x", 3, 4, {}), ("y", 3, 4, {}), "no column x"),
        (("x", 9, 8, {"Units": "years"}), ("x", 99, 88, {"Units": "months"}), "unit year"),
        (
            ("x", 1, 2, {"Levels": {1: "male", 2: "female"}}),
            ("x", 1, 2, {"Levels": {1: "Female", 2: "Male"}}),
            "1 for male in the first and 2",
        ),
    ],
)
def test_tables_that_code_a_column_differently_are_refused(first, second, cause):
    with pytest.raises(InputError, match=cause):
        coded(first, second)


def test_a_likely_change_of_unit_draws_a_warning_and_a_spelling_does_not():
    with collect_warnings() as notes:
        coded(("x", 9, 8, {"Units": "years"}), ("x", 7, 10, {"Units": "yrs"}))
        assert not notes
        coded(("x", 9, 8, {}), ("x", 99, 88, {}))
    assert "one unit" in notes[0]


def test_series_in_memory_take_tasks_events_and_their_own_tr():
    blocks = pd.DataFrame({"onset": [0], "duration": [9], "trial_type": ["go"]})
    rows = [{"subject": s, "task": t, "timeseries": np.eye(4)} for s in "12" for t in "xy"]
    _, runs = given_data(rows, None, None, None, {"x": blocks}, {"1": 2, "2": np.float32(0.72)})
    found = [(r.task, r.config_tr, r.events and r.events.value is blocks) for r in runs]
    assert found == [("x", 2, True), ("y", 2, None), ("x", 0.72, True), ("y", 0.72, None)]
    with pytest.raises(InputError, match="no run has the task 'z'"):
        given_data(rows, None, None, None, {"z": blocks}, None)
    with pytest.raises(InputError, match="has none for 2"):
        given_data(rows, None, None, None, None, {"1": 2})
