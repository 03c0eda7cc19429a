"""A results folder holds one config's results and loses nothing. The jobs run in this process."""

import shutil
from pathlib import Path
from types import SimpleNamespace

import pytest

import hodgeflow as hf
from hodgeflow.app.launch import code, jobs, variants
from hodgeflow.app.launch.names import WHOLE_FOLDERS, is_log, is_our_folder, is_ours
from hodgeflow.app.launch.plan import Plan
from hodgeflow.app.launch.workflow import Launch
from hodgeflow.io.config import merge
from support.runs import (
    Interrupted,
    complete,
    contents,
    empty_folders,
    every_stage,
    outdated,
    run_here,
    small_study,
)

RESULTS = Path("results")
LAG_3 = {"signal": {"lag": 3}}


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    folder = tmp_path_factory.mktemp("study")
    config = small_study(folder) | {"models": {"age": {"test": "age"}}}
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        run_here(config, "tables", "sensitivity", "edge_signals", "dynamics", "subject_tables")
    return folder, config, shutil.copytree(folder / RESULTS, folder / "first")


@pytest.fixture
def config(finished, monkeypatch):
    """Each test starts from a copy of the same finished folder."""
    monkeypatch.chdir(finished[0])
    shutil.rmtree(RESULTS)
    shutil.copytree(finished[2], RESULTS, copy_function=shutil.copy)
    return finished[1]


def write(name, text="mine"):
    (RESULTS / name).parent.mkdir(parents=True, exist_ok=True)
    (RESULTS / name).write_text(text)


def test_every_output_log_and_folder_is_known_by_name(tmp_path):
    for stage in every_stage(tmp_path):
        for variant in ["", variants.variant_name("band", [0.01, 0.04])][: 1 + stage.varied]:
            part = stage.parts[0]
            assert is_log(f"logs/{variant}{stage.name}{f'/{part}' * stage.parted}.log")
            for output in stage.outputs:
                path = variant + output.replace("{part}", part)
                assert is_ours(path) if Path(path).suffix else path in WHOLE_FOLDERS, path
                assert all(is_our_folder(str(p)) for p in list(Path(path).parents)[:-1]), path


def test_a_copy_is_known_for_what_it_is(config):
    assert all(map(is_ours, contents(RESULTS)))
    assert run_here(config, "tables", "sensitivity", "edge_signals", "dynamics") == ([], None)
    assert complete(RESULTS)


def test_a_folder_that_is_put_back_is_not_taken_for_the_last_one(config, tmp_path):
    first = contents(RESULTS)
    shutil.move(RESULTS, tmp_path / "aside")
    run_here(config | LAG_3)
    fresh = contents(RESULTS)
    shutil.rmtree(RESULTS)
    shutil.move(tmp_path / "aside", RESULTS)
    ran, said = run_here(config | LAG_3)
    # The variant at a lag of 2 is the same analysis under both configs.
    fresh |= {name: first[name] for name in first if name.startswith("sensitivity/lag-2/")}
    assert contents(RESULTS) == fresh
    assert "flow/b" in ran and "clean/b" not in ran
    assert "moved to results/outdated/" in said
    for name in first.keys() - fresh.keys() | {n for n in fresh if fresh[n] != first[n]}:
        assert outdated(RESULTS, name) == [first[name]]
    assert b"lag: 1" in outdated(RESULTS, "provenance/config.yaml")[0]


def test_nothing_of_a_renamed_model_or_an_excluded_subject_stays(config):
    for log in ("model_age", "edge_signal/d", "sensitivity/lag-2/flow/b", "model_failed"):
        write(f"logs/{log}.log", "said")
    (RESULTS / "models/failed").mkdir()
    write("subjects/energy_over_time/.snakemake_timestamp", "")
    write("work/.partial-0-1/0")
    run_here(config | {"models": {"years": {"test": "age"}}, "exclude": {"subjects": ["d"]}})
    left = [str(path) for path in RESULTS.rglob("*") if "outdated" not in path.parts]
    for word in ("age", "sensitivity", "edge_signal", "over_time", "failed", ".partial"):
        assert not [path for path in left if word in path]
    assert not empty_folders(RESULTS)
    assert outdated(RESULTS, "logs/model_failed.log") == [b"said"]
    assert outdated(RESULTS, "subjects/edge_signal/d.npy")


def test_a_failed_run_leaves_no_table_of_the_run_before(config):
    changed = config | {"complex": {"density": 0.6}}
    with pytest.raises(Interrupted):
        run_here(changed, stop_after=2)
    left = contents(RESULTS)
    assert {name.partition("/")[0] for name in left} == {"cohort", "complex"}
    assert not complete(RESULTS)
    with pytest.warns(hf.HodgeflowWarning, match="not complete"):
        hf.load_results(RESULTS)
    run_here(changed)
    assert complete(RESULTS)
    assert left.items() <= contents(RESULTS).items()


def test_a_run_with_little_to_do_completes_one_that_failed_beyond_the_tables(config):
    with pytest.raises(Interrupted):
        run_here(config, "paper", stop_after=0)
    assert not complete(RESULTS)
    assert run_here(config) == (["summary"], None)
    assert complete(RESULTS)
    assert not (RESULTS / "outdated").exists()


def test_a_users_files_stay_and_edited_results_move(config):
    own = ["notes.txt", "group/mine.tsv", "figures/talk.png", "logs/slurm-1.log", "work/todo.txt"]
    own += ["models/age/notes.md", "sensitivity/lag-2/group/mine.tsv"]
    edited = ["group/regions.tsv", "provenance/config.yaml", "work/cohort.json", "report.html"]
    edited += ["summary.json", "subjects/energy_over_time/a.tsv"]
    before = contents(RESULTS)
    for name in own + edited:
        write(name)
    (RESULTS / "figures/later").mkdir()
    _, said = run_here(config, "tables", "dynamics")
    assert "earlier result files" in said
    assert before.items() <= contents(RESULTS).items()
    run_here(config | LAG_3 | {"models": {}})
    assert all((RESULTS / name).read_text() == "mine" for name in own)
    assert all(b"mine" in outdated(RESULTS, name) for name in edited)
    assert (RESULTS / "figures/later").is_dir()


def test_an_edited_config_is_said_to_move(config):
    write("provenance/config.yaml")
    assert "provenance/config.yaml" in run_here(config)[1]


@pytest.mark.parametrize("way", ["itself", "link", "roundabout"])
def test_an_input_that_is_an_output_is_refused(config, tmp_path, way):
    path = RESULTS / "cohort/regions.tsv"
    (tmp_path / "link.tsv").symlink_to(path.absolute())
    given = {"itself": path, "link": tmp_path / "link.tsv", "roundabout": "data/.." / path}[way]
    with pytest.raises(hf.InputError, match="it is an input, but also one of the outputs"):
        Plan(merge(config, {"data": {"regions": str(given)}}))


def test_the_study_folder_itself_can_be_the_output(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    config = small_study(tmp_path) | {"output": "."}
    inputs = contents(tmp_path)
    run_here(config)
    assert run_here(config) == ([], None)
    run_here(config | LAG_3)
    assert inputs.items() <= contents(tmp_path).items()
    assert complete(tmp_path)
    assert outdated(tmp_path, "group/regions.tsv")


@pytest.mark.parametrize("name", ["maps", "figures", "models/age"])
def test_a_link_to_a_folder_elsewhere_stops_the_run_and_is_left_alone(config, tmp_path, name):
    for file in ("atlas.nii", "energy.png", "design.tsv"):
        (tmp_path / file).write_text("mine")
    shutil.rmtree(RESULTS / name, ignore_errors=True)
    (RESULTS / name).symlink_to(tmp_path)
    with pytest.raises(hf.InputError, match=f"results/{name}: it is a link"):
        run_here(merge(config, LAG_3), "tables")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"] * 3


def test_files_that_differ_only_in_which_they_are_have_other_fingerprints(config, monkeypatch):
    """As after `tar x`, which can give two files of one size the same times."""
    plan, stat = Plan(config), Path.stat

    def same_times(path):
        return SimpleNamespace(st_ino=stat(path).st_ino, st_size=1, st_mtime_ns=1, st_ctime_ns=1)

    first, second = (run.timeseries for run in plan.runs[:2])
    with monkeypatch.context() as patch:
        patch.setattr(Path, "stat", same_times)
        prints = [plan.fingerprint(files) for files in ([first, second], [second, first])]
    assert prints[0] != prints[1]


def test_another_version_of_a_library_leaves_no_result_valid(config, monkeypatch):
    assert "summary" in Launch(Plan(config)).valid()
    monkeypatch.setattr(code, "_libraries", lambda: {"scipy": "0.1"})
    monkeypatch.setattr(jobs, "code_hash", code.code_hash.__wrapped__)
    assert set(Launch(Plan(config)).valid()) <= {"prepare"}


def test_a_run_whose_input_changes_meanwhile_is_not_complete(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    config = small_study(tmp_path)
    run_here(config, "tables")
    launch = Launch(Plan(config))
    launch.start()
    edited = Path(launch.plan.runs[0].timeseries)
    edited.write_bytes(edited.read_bytes())
    with pytest.raises(SystemExit, match=f"{edited.name}: this changed during the run"):
        launch.succeed()
    assert not complete(RESULTS)
