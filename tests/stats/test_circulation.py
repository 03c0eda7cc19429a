"""The ladder against dense least squares, and its verdict against planted causes."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import hodgeflow as hf
from hodgeflow.signals.timing import ladder
from hodgeflow.stats.loops import loops
from hodgeflow.study.findings.sentences import sentences
from hodgeflow.study.findings.wording import number
from hodgeflow.study.table import Finding
from support.causes import BAND, LOOPS, RIVALS, TOGETHER, Causes, MadeUp, Study, verdicts

pytestmark = pytest.mark.filterwarnings("ignore::hodgeflow.HodgeflowWarning")


def cohort(causes, subjects=12, seed=0, **source):
    study = Study(MadeUp(**source), causes, np.random.default_rng(seed))
    return study, [study.scan() for _ in range(subjects)]


def spectra(study, scans):
    runs = np.zeros(len(scans[0].keep), int)
    return [ladder.spectrum(study.clean(s), s.keep, runs, study.tr, BAND) for s in scans]


def test_the_first_rung_is_the_mean_flow_of_what_lies_in_the_band():
    K, time = hf.SimplicialComplex([(0, 1), (1, 2)]), 0.8 * np.arange(4000)[:, None]
    series = sum(np.sin(speed * (time - [0, 1.5, 0.5])) for speed in (0.2, 0.35, 0.5))
    series /= series.std(axis=0)
    own = ladder.spectrum(series, np.ones(4000, bool), np.arange(4000) // 2500, 0.8, BAND)
    flow = ladder.Ladder(ladder.explain([own]), K.simplices(1)).remainders(own)[0]
    assert_allclose(flow, hf.mean_lead_lag(K, series), rtol=0.01)
    assert flow[0] > 0 > flow[1]


def test_the_remainders_are_those_of_dense_least_squares():
    study, scans = cohort(Causes(**TOGETHER), regions=16)
    every, edges = spectra(study, scans), study.K.simplices(1)
    group, own = ladder.explain(every), every[0]
    assert group.basis.shape[1] >= 2

    def left(values, coupling, basis):
        Q = np.eye(16) - basis @ basis.T
        turns = [Q @ (np.diag(e) @ coupling - coupling @ np.diag(e)) @ Q for e in np.eye(16)]
        design, flow = np.reshape(turns, (16, -1)).T, (Q @ (values.T @ values.conj()).imag @ Q)
        fitted = design @ np.linalg.lstsq(design, flow.ravel(), rcond=1e-8)[0]
        return (flow - fitted.reshape(16, 16))[*edges.T]

    values, none = own.earlier(group.seconds), np.zeros((16, 0))
    expected = [left(values, np.tensordot(group.speeds, group.cross.real, 1), none)]
    for phases, basis in ((group.shapes, none), (group.with_waves, group.basis)):
        expected.append(0)
        for window, turn in enumerate(np.exp(1j * phases)):
            coupling = (np.diag(turn) @ group.cross[window] @ np.diag(turn.conj())).real
            expected[-1] += left(values[own.windows == window] * turn, coupling, basis)
    stored = ladder.Explanations.from_arrays(group.arrays())
    assert_allclose(ladder.Ladder(stored, edges).remainders(own)[1:], expected, atol=1e-9)


def test_delays_explain_delays_and_only_waves_explain_a_wave():
    def shares(**causes):
        (result,) = verdicts(MadeUp(frames=1200), Causes(**causes), 0, [30])[1]
        return np.array(result.energy[1:]) / result.energy[0]

    assert np.abs(shares(delays=1.5, scatter=0.3)).max() < 0.002
    assert (shares(wave=0.3) > [0.02, 0.02, -0.005]).all()
    assert shares(wave=0.3)[2] < 0.005


def test_any_phase_of_a_region_in_a_window_is_a_shape_and_no_delay():
    rng, windows = np.random.default_rng(0), np.arange(60) // 10
    real = rng.normal(size=(60, 16)) + rng.normal(size=(60, 1))
    turned = real * np.exp(1j * rng.normal(0, 0.2, (6, 16)))[windows]
    own = ladder.Spectrum(turned, 0.1 + 0.1 * windows, windows)
    edges = np.column_stack(np.triu_indices(16, 1))
    left = np.square(ladder.Ladder(ladder.explain([own]), edges).remainders(own)).sum(axis=1)
    assert left[1] > 0.05 * left[0]
    assert left[2] < 1e-9 * left[0]


@pytest.mark.parametrize("name", RIVALS)
def test_no_ordinary_cause_passes_for_circulation(name):
    found = [verdicts(MadeUp(seed=s), RIVALS[name], s, [12, 30])[1] for s in range(2)]
    assert "yes" not in [result.verdict for both in found for result in both]


def test_planted_loops_are_named_in_their_direction():
    found = [verdicts(MadeUp(seed=s), LOOPS["three loops"], s, [30]) for s in range(10)]
    assert sum(result.verdict == "yes" for _, (result,) in found) >= 8
    for planted, (result,) in found:
        assert set(result.triangles) <= set(map(tuple, planted))


@pytest.mark.parametrize("most", [64, 9])
def test_the_order_of_subjects_plays_no_part(monkeypatch, most):
    monkeypatch.setattr(ladder, "FITTED_SUBJECTS", most)
    study, scans = cohort(LOOPS["three loops, all together"], 20, 2)
    series, rng = np.array([study.clean(scan) for scan in scans]), np.random.default_rng(0)
    first, *others = (hf.circulation(study.K, rng.permutation(series), 1.0) for _ in range(5))
    for other in others:
        assert_allclose(other.loops[-1].size, first.loops[-1].size, atol=1e-9)


@pytest.mark.parametrize("count", [2, 7, 20])
def test_the_noise_is_that_of_the_mean_flow_whatever_subjects_share(count):
    rng, windows = np.random.default_rng(0), np.arange(60) // 10
    shared, *own = rng.normal(size=(count + 1, 60, 40, 2)) @ [1, 1j]
    given = [ladder.Spectrum(values, 0.1 + windows, windows) for values in own]
    none = np.zeros(40), np.zeros((6, 40))
    mean = np.mean([(values.T @ values.conj()).imag for values in own], axis=0)
    assert np.std(list(ladder._noise(given, *none))) == pytest.approx(mean.std(), rel=0.1)
    alike = [ladder.Spectrum(shared, 0.1 + windows, windows)] * count
    assert_allclose(list(ladder._noise(alike, *none)), 0, atol=1e-9)


def test_units_and_what_censored_frames_hold_play_no_part():
    study, scans = cohort(Causes(delays=1, censored=0.2))
    series, keep = np.array([study.clean(s) for s in scans]), np.array([s.keep for s in scans])
    plain = hf.circulation(study.K, series, 1.0, keep=keep)
    scaled = series * np.random.default_rng(0).lognormal(0, 1, (12, 1, 30))
    for junk in (50.0, np.nan):
        given = np.ma.masked_invalid(np.where(keep[..., None], scaled, junk))
        found = hf.circulation(study.K, given, 1.0, keep=keep)
        assert_allclose(found.loops[-1].size, plain.loops[-1].size, atol=1e-9)


def test_bad_input_is_refused():
    study, scans = cohort(Causes(), 2)
    series = [study.clean(scan) for scan in scans]
    for options, message in (
        ({"keep": [None]}, "each of the 2 subjects"),
        ({"keep": [None, np.zeros(400, bool)]}, r"series\[1\] has no frame"),
        ({"tr": 1000.0}, "no frequency in the band"),
        ({"alpha": 5}, "alpha"),
    ):
        with pytest.raises(ValueError, match=message):
            hf.circulation(study.K, series, **{"tr": 1.0} | options)


def test_the_sentences_do_not_hide_a_loop_that_the_waves_took():
    told = {"verdict": "no", "detectable": 0.04, "waves": 1, "shares": [0.99, 0.95, -0.16]}
    for before in (True, False):
        found = Finding("verdict", "verdict", details=told | {"before_waves": before})
        text = " ".join(sentences([found]))
        assert ("before the waves were removed" in text) == before
        assert "leave too little to measure" in text
        assert "no loop round a triangle was detected" in text


def test_a_flow_on_one_edge_is_no_loop_and_noise_holds_the_level():
    K, rng = hf.clique_complex(np.ones((8, 8))), np.random.default_rng(0)
    noise = rng.normal(size=(500, 12, K.size(1))) * rng.lognormal(0, 0.3, K.size(1))
    assert np.mean([loops(K, flows).p.min() <= 0.05 for flows in noise]) <= 0.05
    lone = 0.01 * noise[0] + np.eye(K.size(1))[0]
    assert loops(K, lone).p.min() == 1
    round_it = 0.01 * noise[0] - 0.3 * K.boundary(2).toarray()[:, 5]
    test = loops(K, round_it)
    assert np.flatnonzero(test.p < 0.05).tolist() == [5]
    assert test.size[5] == pytest.approx(-0.3, abs=0.01)


def test_the_energy_and_its_error_are_those_from_all_products():
    study, scans = cohort(Causes(delays=1))
    every = spectra(study, scans)
    steps = ladder.Ladder(ladder.explain(every), study.K.simplices(1))
    flows = np.array([steps.remainders(own)[0] for own in every])
    result = hf.circulation(study.K, [study.clean(scan) for scan in scans], study.tr)

    def between(rows):
        return (rows @ rows.T)[~np.eye(len(rows), dtype=bool)].mean()

    without = [between(np.delete(flows, i, 0)) for i in range(len(flows))]
    se = np.sqrt((len(flows) - 1) * np.var(without))
    assert_allclose([result.energy[0], result.se[0]], [between(flows), se])


@pytest.mark.parametrize(
    ("subjects", "source", "doubt"),
    [
        (1, {}, "needs 6 subjects"),
        (5, {}, "needs 6 subjects"),
        (6, {"frames": 80}, "too small"),
        (12, {"regions": 12}, "needs 16 regions"),
        (30, {}, ""),
    ],
)
def test_no_is_said_only_where_a_loop_would_have_shown(subjects, source, doubt):
    (result,) = verdicts(MadeUp(**source), Causes(delays=1), 0, [subjects])[1]
    assert result.verdict == ("undecided" if doubt else "no")
    assert doubt in result.doubt


@pytest.mark.parametrize(("count", "verdict"), [(3, "yes"), (0, "no")])
def test_a_study_gives_the_verdict_after_global_signal_regression(count, verdict):
    study, scans = cohort(Causes(delays=0.5, wave=0.2, loops=count), 30)
    weights = np.zeros((30, 30))
    weights[*study.K.simplices(1).T] = 1
    results = hf.analyse(
        series={f"{n:02}": scan.raw for n, scan in enumerate(scans)},
        connectome=weights + weights.T + 0.001,
        regions=pd.DataFrame({"name": [f"R{i}" for i in range(30)]}),
        tr=1.0,
        complex={"density": study.K.size(1) / 435, "triangles": "none"},
        preprocess={"global_signal": "regress"},
        inference={"permutations": 99},
    )
    assert results.summary["circulation"] == verdict
    (answer,) = [own for own in results.summary["answers"] if own["topic"] == "verdict"]
    assert answer["status"] == {"yes": "supported", "no": "not supported"}[verdict]
    last = results["group/verdict"].iloc[-1]
    quoted = last[["loop", "p"] if verdict == "yes" else ["detectable"]]
    assert all(f" {number(value)}" in answer["sentence"] for value in quoted)
    assert results["group/verdict"]["significant"].iloc[-1] == bool(count)
    named = results["group/loops"].query("significant")[["first", "second", "third"]].to_numpy()
    assert set(map(tuple, named)) <= {tuple(f"R{i}" for i in own) for own in study.loops}
    assert all(" → ".join(own) in results.summary["findings"]["verdict"][0] for own in named)
    assert len(results.figure("verdict").axes) == 2
