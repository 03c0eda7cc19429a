"""The closed form against every surrogate there is, and against dense projections."""

from itertools import combinations, product

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import fft

import hodgeflow as hf
from hodgeflow.signals import exact_null
from hodgeflow.signals.coefficients import Modes
from hodgeflow.signals.surrogates import stretches


def complex_of(regions, density, seed=0):
    weights = np.random.default_rng(seed).random((regions, regions))
    return hf.clique_complex(np.triu(weights < density, 1) + np.triu(weights < density, 1).T)


K = complex_of(14, 0.4)


def flows(K, u, v):
    tail, head = K.simplices(1).T
    return u[..., tail] * v[..., head] - u[..., head] * v[..., tail]


def dense_energies(covariance):
    down, up = K.boundary(1).toarray().T, K.boundary(2).toarray()
    gradient, curl = (np.trace(B @ np.linalg.pinv(B) @ covariance) for B in (down, up))
    return [gradient, curl, np.trace(covariance) - gradient - curl]


def covariance_by_cosines(x, spans, pairs, lag):
    """The surrogate is Σ ±term, and products of two different terms' signs are uncorrelated."""
    terms, rest = [], x.copy()
    for span in spans:
        rest[span] = 0
        for wave in fft.idct(np.eye(span.stop - span.start), norm="ortho"):
            terms.append(np.zeros_like(x))
            terms[-1][span] = np.outer(wave, wave @ x[span])
    each = [
        flows(K, a[pairs], b[pairs + lag]) + flows(K, b[pairs], a[pairs + lag])
        for a, b in combinations([*terms, rest], 2)
    ]
    each = np.vstack([*each, flows(K, rest[pairs], rest[pairs + lag])])
    return each.T @ each


@pytest.mark.parametrize("short", [0, 16])
@pytest.mark.parametrize("lag", [1, 2, 3, 4])
def test_it_is_the_mean_of_all_surrogates(monkeypatch, lag, short):
    monkeypatch.setattr(exact_null, "_SHORT", short)
    monkeypatch.setattr(Modes, "prefers_vectors", lambda *_: bool(short) == (lag % 2 == 0))
    assert K.betti(1) and K.rank(2)
    x = np.random.default_rng(lag).normal(size=(9, 14)).cumsum(axis=0)
    signs = np.array(list(product([-1, 1], repeat=9)))[:, :, None]
    every = fft.idct(signs * fft.dct(x, axis=0, norm="ortho"), axis=1, norm="ortho")
    each = flows(K, every[:, :-lag], every[:, lag:]).reshape(-1, K.size(1))
    found = hf.null_energy(K, x, lag)
    assert_allclose(list(vars(found).values()), dense_energies(each.T @ each / 512), rtol=1e-10)


@pytest.mark.parametrize(("lag", "across"), [(1, False), (1, True), (2, False), (3, True)])
def test_stretches_of_any_length_and_pairs_across_a_seam(lag, across):
    x = np.random.default_rng(0).normal(size=(80, 14)).cumsum(axis=0)
    keep, runs = np.ones(80, bool), (np.arange(80) >= 38) * 1 + (np.arange(80) >= 61)
    keep[[6, 7, 8, 33, 34, 35, 36]] = False
    pairs = hf.frame_pairs(keep, lag, None if across else runs)
    dense = covariance_by_cosines(x, stretches(keep, lag, runs), pairs, lag)
    found = hf.null_energy(K, x, lag, keep=keep, runs=runs, pairs=pairs)
    assert_allclose(list(vars(found).values()), dense_energies(dense), rtol=1e-10)


def test_filtered_series_lose_nothing_by_the_pairs_of_cosines_that_are_dropped(monkeypatch):
    x = hf.clean(np.random.default_rng(0).normal(size=(600, 14)), tr=0.4)
    quick = hf.null_energy(K, x)
    monkeypatch.setattr(exact_null, "_NEGLIGIBLE", 0)
    assert_allclose(*(list(vars(e).values()) for e in (quick, hf.null_energy(K, x))), rtol=1e-10)


def test_it_is_near_the_mean_of_drawn_surrogates_where_a_stretch_holds_censored_frames():
    rng = np.random.default_rng(0)
    x = hf.clean(rng.normal(size=(300, 14)) + rng.normal(size=(300, 1)), tr=1.0)
    keep = np.arange(300) % 37 != 20
    drawn = hf.curl_share_null(K, x, 2, keep=keep, count=400)
    assert abs(hf.null_energy(K, x, 2, keep=keep).curl_share - drawn.mean()) < 3 * drawn.std() / 20


@pytest.mark.parametrize(("regions", "density", "count"), [(14, 0.4, 20), (270, 0.03, 2)])
def test_every_way_to_the_modes_coefficients_equals_the_dense_one(regions, density, count):
    K, rng = complex_of(regions, density), np.random.default_rng(0)
    vectors, x = rng.normal(size=(K.size(1), count)), rng.normal(size=(12, regions))
    modes, pairs = Modes(K, vectors), np.array([0, 1, 4, 9])
    dense = np.square(flows(K, x[pairs], x[pairs + 2]) @ vectors).sum(axis=0)
    assert_allclose(modes.of_series(x.T.copy(), pairs, 2), dense, rtol=1e-10)
    assert_allclose(modes.of_pairs(x[pairs].T, x[pairs + 2].T), dense, rtol=1e-10)
    dense = np.square(flows(K, x[:5, None], x[None, 5:]) @ vectors).sum(axis=(0, 1))
    terms = [(x[:5].T @ x[:5], own.T @ own) for own in (x[5:8], x[8:])]
    for modes.many in (False, True):
        assert_allclose(modes.expected(iter(terms)), dense, rtol=1e-10)
    x, weights = rng.normal(size=(50, regions)), rng.random((50, 50))
    later, earlier = np.tril_indices(50, -1)
    dense = weights[later, earlier] @ np.square(flows(K, x[earlier], x[later]) @ vectors)
    assert_allclose(modes.of_vectors(x, weights), dense, rtol=1e-10)


def test_the_tables_of_a_study_hold_the_dense_energies_and_their_null():
    rng = np.random.default_rng(0)
    series = {name: rng.normal(size=(40, 14)).cumsum(axis=0) for name in "ab"}
    with pytest.warns(UserWarning):
        results = hf.analyse(
            series=series,
            connectome=1.0 * (K.laplacian(0).toarray() < 0),
            tr=3.0,
            complex={"density": K.size(1) / 91},
        )
    assert results.complex.size(1) == K.size(1)
    vectors, shares, own, null = hf.eigenbasis(K).vectors, [], [], []
    for x in (hf.clean(run, tr=3.0) for run in series.values()):
        covariance = covariance_by_cosines(x, [slice(0, 40)], np.arange(39), 1)
        gradient, curl, _ = dense_energies(covariance)
        shares.append(curl / (curl + gradient))
        own.append(np.square(flows(K, x[:-1], x[1:]) @ vectors).mean(axis=0))
        null.append(np.diag(vectors.T @ covariance @ vectors) / np.trace(covariance) * sum(own[-1]))
    assert_allclose(results["subjects/energy"]["curl_share_null"], shares, rtol=1e-9)
    table = results["group/energy_spectrum"]
    levels = [table["kind"], table["eigenvalue"].round(8)]
    for name, dense in {"energy": own, "energy_null": null}.items():
        dense = pd.Series(np.mean(dense, axis=0)).groupby(levels).transform("mean")
        assert_allclose(table[name], dense, rtol=1e-9)
