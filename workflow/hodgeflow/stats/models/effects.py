"""The estimates, intervals and ordinary statistics of a fit: all that needs no draws."""

import numpy as np
from scipy import special

from hodgeflow.arrays import Floats
from hodgeflow.stats.models.fit import Fit, energy, inverse_root, leverage, ratio

Columns = dict[str, Floats]
"""Arrays that end in the tests, by their names in a result."""


def f_effects(fit: Fit) -> Columns:
    explained, left = energy(fit.along), energy(fit.residual)
    df1, df2 = np.full(fit.tests, fit.design.tested * fit.contrasts), fit.freedom * fit.contrasts
    columns = {"F": ratio(explained / df1, left / df2), "df1": df1, "df2": df2}
    return _where_fitted(fit, columns | {"partial_eta2": ratio(explained, explained + left)})


def t_effects(fit: Fit, contrast: Floats, subject_sd: Floats) -> Columns:
    """Of one combination of the tested terms' coefficients."""
    weights = contrast @ fit.bases.coefficients
    length = np.linalg.norm(weights, axis=1)
    estimate, left = np.vecdot(weights, fit.along[:, 0]), energy(fit.residual)
    along, sd = ratio(estimate, length), np.sqrt(left / fit.freedom)
    variance, freedom = robust_variance(fit, ratio(weights, length[:, None]), subject_sd)
    se = length * np.sqrt(variance)
    margin = se * special.stdtrit(freedom, 0.975)
    columns = {"estimate": estimate, "se": se}
    columns |= {"ci_low": estimate - margin, "ci_high": estimate + margin}
    columns |= {"t": ratio(along, sd), "d": ratio(estimate, sd)}
    return _where_fitted(fit, columns | {"r": ratio(along, np.sqrt(np.square(along) + left))})


def _where_fitted(fit: Fit, columns: Columns) -> Columns:
    return {name: np.where(fit.fitted, values, np.nan) for name, values in columns.items()}


def robust_variance(fit: Fit, direction: Floats, subject_sd: Floats) -> tuple[Floats, Floats]:
    """The variance of the values' coordinate along a unit vector, and its degrees of freedom.

    ``direction`` is in the tested basis, a row a test. The variance is Bell and McCaffrey's CR2,
    which is HC2 without blocks and Welch's for two groups, summed over the contrasts within
    subjects. A subject whom the model fits exactly, as in a group of one, shows no noise and is
    given the pooled variance. The degrees of freedom are Satterthwaite's, and fewer as far as
    ``subject_sd`` puts the noise on fewer subjects.
    """
    weights = (direction[:, None] @ fit.bases.tested)[:, 0]
    concentration = ratio(_carriers(weights * subject_sd), _carriers(weights))
    basis = np.concatenate([fit.bases.nuisance, fit.bases.tested], axis=1)
    if fit.design.blocked:
        scores, squares, loadings = _by_block(fit, basis, weights)
    else:
        weights *= inverse_root(1 - leverage(basis))
        scores, squares = fit.residual * weights[:, None], np.square(weights)
        loadings = np.multiply(basis, weights[:, None], out=basis)
    # With equal variances, the scores' covariance is diag(squares) − loadingsᵀ loadings.
    explained = leverage(loadings)
    variances = squares - explained
    between = energy(loadings @ loadings.mT) - np.vecdot(explained, explained)
    seen, spread = variances.sum(axis=1), np.vecdot(variances, variances) + np.maximum(between, 0)
    freedom = ratio(np.square(seen), spread) * np.minimum(concentration, 1)
    unseen = np.maximum(1 - seen, 0) * energy(fit.residual) / fit.freedom
    return energy(scores) + unseen, np.maximum(freedom, 1)


def _carriers(weights: Floats) -> Floats:
    """How many subjects of equal weight would carry a sum's variance as evenly as these do."""
    squares = np.square(weights)
    return ratio(np.square(squares.sum(axis=1)), np.vecdot(squares, squares))


def _by_block(fit: Fit, basis: Floats, weights: Floats) -> list[Floats]:
    """Each block's score, squared weight and loadings, with (I − H)^(−½) applied to its weights."""
    family, parts = fit.design.family, []
    order = np.argsort(family, kind="stable")
    sizes = np.bincount(family)[family[order]]
    for size in np.unique(sizes):
        members = order[sizes == size].reshape(-1, size)
        rows, weight = basis[..., members].swapaxes(1, 2), weights[:, members]
        _, singular, vectors = np.linalg.svd(rows, full_matrices=False)
        stretch = inverse_root(1 - np.square(singular)) - 1
        weight += np.einsum(
            "tbv,tbvs->tbs", stretch * np.vecdot(vectors, weight[:, :, None]), vectors
        )
        scores = np.vecdot(fit.residual[..., members], weight[:, None])
        loadings = np.vecdot(basis[..., members], weight[:, None])
        parts.append((scores, np.vecdot(weight, weight), loadings))
    return [np.concatenate(part, axis=-1) for part in zip(*parts, strict=True)]
