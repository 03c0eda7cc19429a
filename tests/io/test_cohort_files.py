"""A cohort in one file gives each subject the matrices that were planted for them."""

import re
from pathlib import Path

import h5py
import numpy as np
import pytest
import yaml
from scipy.io import savemat

from hodgeflow.app.launch.check import check_study
from hodgeflow.app.launch.plan import Plan
from hodgeflow.errors import HodgeflowWarning, InputError
from hodgeflow.io.anatomy.connectome import read_connectome
from hodgeflow.io.cohort.shared_files import describe
from hodgeflow.io.formats import variables
from hodgeflow.io.runs.timeseries import load_series, read_timeseries
from support.formats import cells, conn_variables, save_v73

RNG = np.random.default_rng(0)
RUNS = RNG.normal(size=(3, 2, 120, 6))  # subjects × runs × time × regions
WEIGHTS = np.triu(RNG.uniform(1, 2, (3, 6, 6)), 1)
WEIGHTS += WEIGHTS.transpose(0, 2, 1)
FIRST = list(RUNS[:, 0])
NAMES = list("abcdef")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    savemat("stack.mat", {"adj": np.dstack(WEIGHTS)})
    savemat("row.mat", {"tc": cells(FIRST)})
    savemat("grid.mat", {"tc": cells(list(RUNS.reshape(6, 120, 6))).reshape(3, 2)})


def config(timeseries="row.mat", connectome="stack.mat", exclude=(), **data):
    data = {"timeseries": timeseries, "connectome": connectome, "tr": 2} | data
    return {"data": data, "exclude": {"subjects": list(exclude)}}


def plan(*paths, **options):
    return Plan(config(*paths, **options))


def assert_runs(found, wanted):
    assert [(run.subject, run.run) for run in found.runs] == list(wanted)
    variable = found.config["data"]["timeseries_variable"]
    for run, values in zip(found.runs, wanted.values(), strict=True):
        assert np.array_equal(
            load_series(run.timeseries, count=6, variable=variable).values, values
        )


def group(found):
    return sum(share * read_connectome(p).to_numpy() for p, share in found.connectomes.items())


def structs(**fields):
    array = np.empty((1, 3), [(name, object) for name in fields])
    for name, values in fields.items():
        array[name] = cells(values)
    return array


ONE_RUN_EACH = {
    "row.mat": lambda p: None,
    "column.mat": lambda p: savemat(p, {"tc": cells([run.T for run in FIRST]).T}),
    "row73.mat": lambda p: save_v73(p, {"study": {"tc": FIRST}}),
    "last.mat": lambda p: savemat(p, {"tc": np.dstack(FIRST), "xyz": np.ones((6, 3))}),
    "last73.mat": lambda p: save_v73(p, {"tc": np.dstack(FIRST)}),
    "first.npy": lambda p: np.save(p, FIRST),
    "middle.npz": lambda p: np.savez(p, tc=np.stack(FIRST, 1), sc=WEIGHTS),
    "structs.mat": lambda p: savemat(p, {"s": structs(ts=FIRST, id=["x", "y", "z"])}),
    "cells-of-structs.mat": lambda p: save_v73(p, {"s": [{"ts": run} for run in FIRST]}),
    "joined.mat": lambda p: savemat(
        p, {"ts": np.vstack(FIRST), "Nsubjects": 3, "Ntimepoints": 120}
    ),
    "joined.npz": lambda p: np.savez(p, ts=np.vstack(FIRST).T, n_subs=3, T=120),
}


@pytest.mark.parametrize("name", ONE_RUN_EACH)
def test_a_clear_layout_works_by_the_bare_name(name):
    ONE_RUN_EACH[name](Path(name))
    assert_runs(plan(name), {(str(s + 1), "1"): FIRST[s] for s in range(3)})


def test_an_unclear_layout_stops_with_lines_that_work():
    with pytest.raises(InputError) as caught:
        plan("grid.mat")
    lines = re.findall(r'timeseries: "[^"]+"', caught.value.remedy)
    pooled, sessions, first, turned, *_ = (plan(**yaml.safe_load(line)) for line in lines)
    assert_runs(pooled, {(str(s + 1), str(r + 1)): RUNS[s, r] for s, r in np.ndindex(3, 2)})
    assert [run.session for run in sessions.runs] == list("121212")
    assert_runs(first, {(str(s + 1), "1"): FIRST[s] for s in range(3)})
    assert_runs(turned, {(str(r + 1), str(s + 1)): RUNS[s, r] for r, s in np.ndindex(2, 3)})


def test_a_stack_whose_subjects_could_be_its_regions_stops():
    np.save("a.npy", RNG.normal(size=(5, 40, 6)))
    with pytest.raises(InputError, match=r"\[\{subject\},:,:\].*\[:,:,\{subject\}\]"):
        plan("a.npy")


def test_cells_in_two_dimensions_of_version_73():
    save_v73(Path("a.mat"), {"flat": list(RUNS.reshape(6, 120, 6))})
    with h5py.File("a.mat", "r+") as file:
        references = file.pop("flat")[()].reshape(3, 2).T
        file.create_dataset("tc", data=references, dtype=h5py.ref_dtype)
    wanted = {(str(s + 1), str(r + 1)): RUNS[s, r] for s, r in np.ndindex(3, 2)}
    assert_runs(plan("a.mat[{subject},{run}]"), wanted)


def test_nested_cells_may_be_ragged_and_empty_ones_are_told():
    nested = [cells(list(RUNS[0])), cells([np.empty((0, 0)), RUNS[1, 1]]), cells([RUNS[2, 0]])]
    savemat("a.mat", {"tc": cells(nested)})
    found = plan("a.mat[{subject},{run}]")
    wanted = [(0, 0), (0, 1), (1, 1), (2, 0)]
    assert_runs(found, {(str(s + 1), str(r + 1)): RUNS[s, r] for s, r in wanted})
    assert "left out: [2,1]" in found.notes[0]


def test_a_file_for_each_subject_with_its_runs_in_cells():
    savemat("sub-x_task-rest.mat", {"tc": cells(list(RUNS[0]))})
    found = plan("sub-{subject}_task-rest.mat[{run}]")
    assert_runs(found, {("x", "1"): RUNS[0, 0], ("x", "2"): RUNS[0, 1]})


def test_one_of_two_variables_must_be_named():
    savemat("a.mat", {"rest": cells(FIRST), "task": cells(list(RUNS[:2, 1]))})
    for pattern in ("a.mat", "a.mat[{subject}]"):
        with pytest.raises(InputError, match=r"a\.mat\[rest,\{subject\}\]"):
            plan(pattern)
    wanted = {("1", "1"): RUNS[0, 1], ("2", "1"): RUNS[1, 1]}
    assert_runs(plan("a.mat[task,{subject}]"), wanted)
    assert_runs(plan("a.mat", timeseries_variable="task"), wanted)


def test_an_excluded_subjects_connectome_leaves_the_mean():
    assert np.allclose(group(plan(exclude=["2"])), WEIGHTS[[0, 2]].mean(axis=0))
    for subject in ("01", "03"):
        np.save(f"{subject}.npy", FIRST[0])
    found = plan("{subject}.npy", "stack.mat[:,:,{subject}]")
    assert np.allclose(group(found), WEIGHTS[[0, 2]].mean(axis=0))
    assert found.notes == [
        "Subjects with a connectome but no time series, who are not analysed: 2."
    ]


def test_a_stack_that_cannot_be_paired_is_averaged_whole_and_says_so():
    np.save("ann.npy", FIRST[0])
    found = plan("{subject}.npy")
    assert np.allclose(group(found), WEIGHTS.mean(axis=0))
    assert "All its 3 connectomes are averaged" in found.notes[0]
    with pytest.raises(InputError, match="no such part"):
        plan("{subject}.npy", "stack.mat[:,:,{subject}]")


def test_a_group_matrix_beside_a_stack_is_still_the_connectome():
    savemat("both.mat", {"each": np.dstack(WEIGHTS), "usual": WEIGHTS[1]})
    assert np.allclose(group(plan(connectome="both.mat")), WEIGHTS[1])
    assert np.allclose(read_connectome("both.mat[:,:,3]"), WEIGHTS[2])


def test_the_axis_of_subjects_in_a_cube_is_told_by_symmetry():
    np.save("cube.npy", np.concatenate([WEIGHTS, 2 * WEIGHTS]))
    [found] = describe("cube.npy")
    assert (found.kind, found.patterns) == ("connectome", ["cube.npy[{subject},:,:]"])


def test_what_is_no_cohort():
    savemat("fc.mat", {"fc": np.dstack([np.corrcoef(run.T) for run in FIRST])})
    savemat("one.mat", {"ts": FIRST[0], "names": cells(NAMES), "Nsubjects": 3, "Ntimepoints": 120})
    tissues = {"data": cells([FIRST[0]] * 2), "names": cells(["CSF", "White Matter"])}
    savemat("conn.mat", tissues)
    Path("bad.mat").write_bytes(b"x" * 200)
    assert not any(map(describe, ("fc.mat", "one.mat", "conn.mat", "bad.mat", "absent.mat")))
    assert load_series("one.mat").segments is None


def test_a_samples_table_names_parts_and_frames():
    savemat("long.mat", {"ts": np.vstack(FIRST)})
    Path("samples.tsv").write_text(
        "subject\ttimeseries\tconnectome\n"
        "ann\tgrid.mat[3,2]\tstack.mat[:,:,3]\nbob\tlong.mat[121:240,:]\tstack.mat[:, :, 2]\n"
    )
    found = plan(None, None, samples="samples.tsv")
    assert_runs(found, {("ann", "1"): RUNS[2, 1], ("bob", "1"): FIRST[1]})
    assert np.allclose(group(found), WEIGHTS[1:].mean(axis=0))


def test_a_part_keeps_the_names_of_the_file_or_of_its_own_struct():
    savemat("a.mat", {"sc": np.dstack(WEIGHTS), "labels": cells(NAMES)})
    assert list(read_connectome("a.mat[:,:,2]")) == NAMES
    labels = [cells(NAMES), cells(NAMES[::-1]), cells(NAMES)]
    savemat("b.mat", {"s": structs(ts=FIRST, labels=labels)})
    assert list(read_timeseries("b.mat[2]")) == NAMES[::-1]


@pytest.mark.parametrize("items", ["0", "4", "-1", "1,1,1", "", "1.5", "other,1", ":", "*"])
def test_brackets_that_pick_no_single_matrix(items):
    with pytest.raises(InputError, match=r"3 cells|several parts"):
        read_timeseries(f"row.mat[{items}]")


def test_the_library_says_how_to_name_a_part():
    with pytest.raises(InputError, match=r"stack\.mat\[:,:,\*\]"):
        read_connectome("stack.mat")


def test_subjects_end_to_end_are_never_one_run():
    ONE_RUN_EACH["joined.mat"]("joined.mat")
    with pytest.raises(InputError, match=r'3 subjects end to end.*"joined\.mat\[\{subject\}\]"'):
        read_timeseries("joined.mat")
    savemat("a.mat", {"ts": RUNS.reshape(-1, 6), "nSub": 3, "nRuns": 2, "nTR": 120})
    with pytest.raises(InputError, match=r"6 runs in data\.samples"):
        read_timeseries("a.mat")
    savemat("b.mat", {"ts": np.vstack(FIRST), "num_subjects": 3})
    with pytest.warns(HodgeflowWarning, match="num_subjects counts several"):
        load_series("b.mat", count=6)


def test_runs_end_to_end_are_kept_apart():
    savemat("a.mat", {"X": np.vstack(FIRST), "T": [100, 200, 60]})
    with pytest.warns(HodgeflowWarning, match="kept apart"):
        assert np.bincount(load_series("a.mat").segments).tolist() == [100, 200, 60]
    with pytest.raises(InputError, match=r"a\.mat\[\{subject\}\]"):
        plan("a.mat")


def test_a_file_is_parsed_once_and_again_when_it_changes(monkeypatch):
    parsed, read = [], variables.read_matlab
    monkeypatch.setattr(variables, "read_matlab", lambda *a: parsed.append(a[1]) or read(*a))
    check = check_study(config("grid.mat[{subject},{run}]") | {"complex": {"density": 0.8}})
    assert check.errors == []
    assert sorted(parsed) == ["grid.mat", "stack.mat"]
    savemat("stack.mat", {"adj": np.dstack(WEIGHTS[:0:-1])})
    assert np.allclose(read_connectome("stack.mat[:,:,1]"), WEIGHTS[2])


def test_provenance_and_fingerprints_see_the_files():
    found = plan()
    assert sorted(p for paths in found.input_groups().values() for p in paths) == [
        "row.mat",
        "stack.mat",
    ]
    before = found.fingerprint(found.connectomes)
    savemat("stack.mat", {"adj": np.dstack(WEIGHTS[:2])})
    assert found.fingerprint(found.connectomes) != before


def test_a_condition_of_conn_warns_of_its_unmarked_seams():
    stored = conn_variables(FIRST[0], NAMES)
    stored["conditionweights"] = [stored.pop("data_sessions")]
    savemat("a.mat", {key: cells(value) for key, value in stored.items()})
    with pytest.warns(HodgeflowWarning, match="marks no seams"):
        assert load_series("a.mat").names == NAMES[::-1]


def test_a_length_that_no_count_confirms_only_warns():
    savemat("x.mat", {"ts": np.vstack(FIRST), "nframes": 120})
    with pytest.warns(HodgeflowWarning, match="read as one run"):
        assert load_series("x.mat", count=6).segments is None
    assert_runs(plan("x.mat[{subject}]"), {(str(s + 1), "1"): FIRST[s] for s in range(3)})


def test_the_subjects_names_are_not_the_regions_even_if_as_many():
    savemat("a.mat", {"tc": cells(FIRST * 2), "subject_names": cells(NAMES)})
    assert load_series("a.mat[2]", count=6).names is None
