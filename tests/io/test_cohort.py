from pathlib import Path

import pytest

from hodgeflow.app.launch.plan import Plan, batches
from hodgeflow.errors import InputError


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    touch("sc.csv")


def touch(*paths):
    for path in map(Path, paths):
        path.parent.mkdir(parents=True, exist_ok=True)
        path.touch()


def plan(timeseries=None, exclude=(), **data):
    data = {"timeseries": timeseries, "connectome": "sc.csv"} | data
    return Plan({"data": data, "exclude": {"subjects": list(exclude)}})


def labels(plan):
    return [(run.subject, run.session, run.run) for run in plan.runs]


def test_subjects_stay_text_and_runs_sort_as_numbers():
    touch(
        "a [b]/007/007_r10.tsv", "a [b]/007/007_r2.tsv", "a [b]/é 1/é 1_r1.tsv", "a [b]/x/y_r1.tsv"
    )
    found = plan("./a [b]/{subject}/{subject}_r{run}.tsv")
    assert labels(found) == [("007", "", "2"), ("007", "", "10"), ("é 1", "", "1")]


def test_a_star_takes_sessions_and_runs_from_the_names():
    touch(*(f"sub-01_ses-{s}_task-rest_run-{r}_ts.tsv" for s in "ab" for r in (3, 4)))
    assert labels(plan("sub-{subject}*_ts.tsv")) == [("01", s, r) for s in "ab" for r in "34"]


@pytest.mark.parametrize(
    "pattern", ["sub-{subject}_task-rest_*ts.tsv", "sub-{subject}_{run}_ts.tsv"]
)
def test_a_concatenated_file_beside_its_runs_is_left_out(pattern):
    runs = [f"sub-01_task-rest_run-{run}_ts.tsv" for run in (1, 2)]
    touch(*runs, "sub-01_task-rest_ts.tsv", "sub-02_task-rest_ts.tsv")
    found = plan(pattern)
    assert [run.timeseries for run in found.runs] == [*runs, "sub-02_task-rest_ts.tsv"]
    assert "joins runs" in found.notes[0]


def test_a_first_run_without_a_number_is_no_concatenation():
    touch("sub-01_task-rest_ts.tsv", "sub-01_task-rest_run-2_ts.tsv")
    assert len(plan("sub-{subject}_task-rest_*ts.tsv").runs) == 2


def test_a_run_never_gets_another_runs_mask_or_confounds():
    touch("sub-1_run-1_ts.tsv", "sub-1_run-2_ts.tsv", "sub-1_run-1_censor.1D", "1.txt")
    with pytest.raises(InputError, match=r"no such file matches data.censor"):
        plan("sub-{subject}_run-{run}_ts.tsv", censor="sub-{subject}_*censor.1D")
    with pytest.raises(InputError, match="2 runs would share these confounds"):
        plan("sub-{subject}_run-{run}_ts.tsv", confounds="{subject}.txt")


def test_a_file_matched_twice_counts_once():
    touch("a_1.tsv")
    Path("a_2.tsv").symlink_to("a_1.tsv")
    assert labels(plan("{subject}_{run}.tsv")) == [("a", "", "1")]
    Path("b_1.tsv").symlink_to("a_1.tsv")
    with pytest.raises(InputError, match="subjects a and b both have this file"):
        plan("{subject}_{run}.tsv")


@pytest.mark.parametrize(
    ("files", "pattern", "message"),
    [
        (["sub-1_run-1.tsv"], "sub-{subject}.tsv", "runs would count as subjects"),
        (
            [f"sub-1_task-a_seg-{a}.tsv" for a in "XY"],
            "sub-{subject}_task-a_*.tsv",
            "the same scan",
        ),
        ([f"sub-1_task-{t}.tsv" for t in "ab"], "sub-{subject}_*.tsv", "mixes the tasks a, b"),
        (["1_r1_a.tsv", "1_r1_b.tsv"], "{subject}_r{run}_*.tsv", "same subject, session and run"),
        (["d/a.csv"], "d/{subject}.tsv", "no file matches .*d/ holds a.csv"),
        (["CON_01_1.tsv"], "{subject}_{run}.tsv", "could be CON or CON_01"),
        (["CON_01_1.tsv"], "{subject}_*.tsv", "could be CON or CON_01"),
        ([], "{sub}.tsv", "unknown field"),
        (["a.tsv"], "a.tsv", "has no {subject}"),
    ],
)
def test_patterns_that_would_mislead(files, pattern, message):
    touch(*files)
    with pytest.raises(InputError, match=message):
        plan(pattern)


def test_every_missing_connectome_is_listed_unless_its_subject_is_excluded():
    touch("a.tsv", "b.tsv", "c.tsv", "a.csv")
    with pytest.raises(InputError, match=r"b.csv: no such file.*Likewise 1 more: c.csv"):
        plan("{subject}.tsv", connectome="{subject}.csv")
    assert plan("{subject}.tsv", ["b", "c"], connectome="{subject}.csv").connectomes == {"a.csv": 1}
    with pytest.raises(InputError, match="there is no subject z"):
        plan("{subject}.tsv", ["z"])


def test_each_subject_counts_once_in_the_group_connectome():
    touch(*(f"{name}.{end}" for name in ("a_1", "a_2", "b_1") for end in ("tsv", "csv")))
    shares = plan("{subject}_{session}.tsv", connectome="{subject}_{session}.csv").connectomes
    assert shares == {"a_1.csv": 0.25, "a_2.csv": 0.25, "b_1.csv": 0.5}


def test_companions_belong_to_the_same_scan():
    stem = "sub-01_task-rest_run-{}_"
    ends = ["space-X_atlas-A_timeseries.tsv", "space-X_atlas-A_timeseries.json"]
    ends += ["space-X_desc-denoised_bold.json", "outliers.tsv", "motion.tsv"]
    touch(*(stem.format(run) + end for run in (1, 10) for end in ends))
    touch(stem.format(1) + "space-Y_desc-denoised_bold.json")
    run = plan("sub-{subject}_task-rest_run-{run}_" + ends[0]).runs[0]
    found = [run.timeseries, *run.sidecars, run.censor, run.confounds]
    assert found == [stem.format(1) + end for end in ends]


def test_a_samples_table():
    touch("x.tsv", "y.tsv", "z.tsv", "own.csv")
    rows = ["Subject;Timeseries;TR;Connectome;age", "007;y.tsv;0,8;;1", "NA;z.tsv;n/a;own.csv;2"]
    Path("s.csv").write_text("\r\n".join([*rows, "007;x.tsv;0,8;;1"]), encoding="utf-16")
    found = [
        (r.subject, r.run, r.timeseries, r.tr, r.connectome) for r in plan(samples="s.csv").runs
    ]
    assert found == [
        ("007", "1", "y.tsv", 0.8, "sc.csv"),
        ("007", "2", "x.tsv", 0.8, "sc.csv"),
        ("NA", "1", "z.tsv", None, "own.csv"),
    ]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("subject,file\na,x.tsv", "no column timeseries"),
        ("subject,timeseries,censors\na,x.tsv,m.txt", "Rename it censor"),
        ("subject,timeseries,tr\na,x.tsv,720", "row 1 has the tr 720"),
        ("subject,timeseries\na,x.tsv\n,y.tsv", "row 2 has no subject"),
        ("subject,timeseries\na,gone.tsv", "gone.tsv: there is no such file"),
        ("subject,timeseries\na,near.tsv", "beside the table"),
        ("subject,run,timeseries\na,1,x.tsv\na,1,y.tsv", "its own run"),
    ],
)
def test_a_faulty_samples_table(text, message):
    touch("x.tsv", "y.tsv", "d/near.tsv")
    Path("d/s.csv").write_text(text + "\n")
    with pytest.raises(InputError, match=message):
        plan(samples="d/s.csv")


def test_a_new_subject_disturbs_one_batch():
    subjects = [f"{i:03}" for i in range(200)]
    before = batches(subjects, 16)
    assert sorted(s for batch in before.values() for s in batch) == subjects
    for new in map(str, range(1000, 1050)):
        after = batches([*subjects, new], 16)
        assert max(map(len, after.values())) <= 16
        assert sum(after.get(name) != members for name, members in before.items()) <= 1


@pytest.mark.parametrize(
    "pattern", ["sub-{subject}_*sc.csv", "sub-{subject}_dir-AP_run-{run}_sc.csv"]
)
def test_one_diffusion_run_serves_every_functional_run(pattern):
    touch("sub-1_run-001_ts.tsv", "sub-1_run-002_ts.tsv", "sub-1_dir-AP_run-001_sc.csv")
    found = plan("sub-{subject}_run-{run}_ts.tsv", connectome=pattern)
    assert [run.connectome for run in found.runs] == ["sub-1_dir-AP_run-001_sc.csv"] * 2


def test_a_connectome_is_not_guessed_among_several_nor_taken_from_another_session():
    touch("a_pre_3.tsv", "a_pre_1.csv", "a_pre_2.csv", "b_post_1.tsv", "b_pre_1.csv")
    with pytest.raises(InputError) as caught:
        plan("{subject}_{session}_{run}.tsv", connectome="{subject}_{session}_{run}.csv")
    errors = caught.value.errors
    assert [error.source for error in errors] == ["a_pre_3.csv", "b_post_1.csv"]
    assert len({(error.cause, error.remedy) for error in errors}) == 1


def test_one_fault_in_many_subjects_has_one_wording():
    touch(*(f"sub-{s}_task-rest_seg-{atlas}_ts.tsv" for s in "ab" for atlas in "XY"))
    with pytest.raises(InputError) as caught:
        plan("sub-{subject}_task-rest_*ts.tsv")
    first, second = caught.value.errors
    assert (first.cause, first.remedy) == (second.cause, second.remedy)


@pytest.mark.parametrize(("one", "other"), [("Zoe\u0308", "Zo\u00eb"), ("Zo\u00eb", "Zoe\u0308")])
def test_an_accent_is_the_same_however_it_is_stored(one, other):
    touch(f"{one}.tsv", f"sc/{other}.csv", "b.tsv", "sc/b.csv")
    found = plan("{subject}.tsv", connectome="sc/{subject}.csv")
    assert found.subjects["Zo\u00eb"][0].connectome == f"sc/{other}.csv"
    assert not found.notes
    assert list(plan("{subject}.tsv", exclude=[other]).subjects) == ["b"]
    Path("samples.txt").write_text(f"subject\ttimeseries\n{one}\tb.tsv\n", encoding="utf-8")
    listed = plan(samples="samples.txt", connectome="sc/{subject}.csv")
    assert listed.subjects["Zo\u00eb"][0].connectome == f"sc/{other}.csv"


def test_the_tissue_series_of_the_hcp_count_as_inputs():
    scan = "100/rfMRI_REST1_LR/rfMRI_REST1_LR"
    motion = "100/rfMRI_REST1_LR/Movement_Regressors.txt"
    files = [f"{scan}_Atlas_MSMAll.ptseries.nii", motion, f"{scan}_WM.txt", f"{scan}_CSF.txt"]
    touch(*files)
    [run] = plan(files[0].replace("100", "{subject}")).runs
    assert sorted(run.functional) == sorted(files)
