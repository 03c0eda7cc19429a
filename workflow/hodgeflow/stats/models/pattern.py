"""One test of a whole map: whether its pattern over the places changes with the tested terms.

The residual maps, scaled by place, are whitened with their own covariance plus a ridge. The
statistic is the squared length of the effect in that space, so many small differences add up, and
those along which subjects vary little count most.

Each subject is first divided by an SD that gives all of them the same whitened length, as in
Tyler's estimator of scatter. A subject's product with itself then adds nothing that a draw could
change, and the test rests on the products between subjects. Without that, a noisier group is
taken for a different one when there are many places. The design is divided too, so the effect is
that of weighted least squares, in which a noisy subject counts less.
"""

import numpy as np
from scipy import linalg

from hodgeflow.arrays import Floats
from hodgeflow.stats.models.effects import robust_variance
from hodgeflow.stats.models.fit import Design, Fit, energy, leverage, orthonormal, ratio, without
from hodgeflow.stats.models.weighting import Weighted, fitted_sd

_STEPS = 12
_RIDGE = 0.25  # of the mean eigenvalue; chosen for its power on real latencies
_WIDEST = 4.0  # the largest factor between a subject's SD and the usual one


def whitened(design: Design, fits: list[Fit]) -> tuple[Fit, Weighted]:
    """The whitened maps as a single test, with their components in place of contrasts."""
    maps = np.vstack([_scaled(fit) for fit in fits])
    if not len(maps):
        fit = Fit(design, np.full((1, 1, design.subjects), np.nan))
        return fit, Weighted(fit, np.ones(design.subjects))
    present = np.any([(fit.bases.present & fit.live[:, None]).any(axis=0) for fit in fits], axis=0)
    if len(maps) > design.subjects:
        maps = np.linalg.qr(maps).R  # fewer rows, with the same products between subjects
    bases, sd = design.among(present[None]), np.ones(design.subjects)
    rank = min(len(maps), bases.freedom[0] + design.tested)
    for step in range(_STEPS + 1):
        nuisance = orthonormal(bases.nuisance / sd)[0]
        divided = without(maps / sd, nuisance[0])
        scatter = divided @ divided.T
        ridge = _RIDGE * np.trace(scatter) / rank
        factor = linalg.cholesky(scatter + ridge * np.eye(len(maps)), lower=True)
        components = linalg.solve_triangular(factor, divided, lower=True)
        if step < _STEPS:
            sd = _balanced(sd, np.square(components).sum(axis=0), present - leverage(nuisance)[0])
    fit = Fit(design.divided(sd), np.where(present, components, np.nan)[None])
    return fit, Weighted(fit, np.ones(design.subjects))


def _scaled(fit: Fit) -> Floats:
    """What the nuisance leaves of each live place, with unit variance, and 0 where missing.

    The nuisance is fitted with weights. Otherwise a noisy group's error would pass to the others,
    and look like an effect where the groups lack different places.
    """
    sd, values = fitted_sd(fit), fit.residual + fit.along @ fit.bases.tested
    left = sd * without(values / sd, orthonormal(fit.bases.nuisance / sd)[0])[fit.live]
    left *= np.sqrt(fit.n[fit.live] / energy(left))[:, None, None]
    return left.reshape(-1, fit.design.subjects)


def _balanced(sd: Floats, lengths: Floats, room: Floats) -> Floats:
    """A step towards SDs with which each subject fills the same share of their ``room``."""
    free = room > 1e-6
    share = (lengths[free] / room[free]).clip(1e-6, 1 - 1e-6)
    log_sd = np.zeros(len(sd))
    log_sd[free] = np.log(sd[free]) + np.log(share / (1 - share)) / 2
    log_sd[free] -= np.median(log_sd[free])
    return np.exp(log_sd).clip(1 / _WIDEST, _WIDEST)


def mean_squares(fit: Fit) -> Floats:
    """An unbiased estimate of each live place's squared effect: its square less its variance.

    The effect of one term is its coefficient, and that of several the SD over subjects of what
    they explain. Contrasts within subjects are averaged.
    """
    tested, squares = fit.design.tested, energy(fit.along)
    for direction in np.eye(tested):
        squares -= robust_variance(fit, direction[None], np.ones(fit.design.subjects))[0]
    if tested == 1:
        squares *= np.square(fit.bases.coefficients[:, 0, 0])
    else:
        squares = ratio(squares, fit.n.astype(np.float64))
    return squares[fit.live] / fit.contrasts
