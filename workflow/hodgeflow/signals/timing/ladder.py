"""What is left of the mean flow after each of the ordinary explanations of lead-lag.

The mean flow is a sum over frequencies of the imaginary part of the cross-spectrum S. Whatever
happens to one region alone, a delay or any other filter, turns that region's phase. Small turns Φ
add ΦC − CΦ to the flow, where C is the real part of S. A wave, or a shared signal that was
regressed out, adds a term of rank 2, which a projection Q on both sides removes. So each rung fits

    Q (Im S + ΦC − CΦ) Q ≈ 0

by least squares over all pairs of regions: first with one delay per region, then with a free phase
in each window of the band, then with waves as well. The group's fit is repeated until it settles.
Each subject then gets one more step of its own, which also takes out the error of the group's fit.

A loop round a triangle has rank 2 as well. What tells it from a wave is its extent, so the waves
are fitted to a remainder whose largest entries are clipped: a few pairs cannot make one.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray
from scipy import fft, linalg

from hodgeflow.arrays import Bools, Floats, Ints, blocks

Complex = NDArray[np.complex128]
RUNGS = ("flow", "delays", "shapes", "waves")
BAND = (0.01, 0.1)
FITTED_SUBJECTS = 64
WINDOWS = 6
MOST_WAVES = 6
REGIONS_A_WAVE = 8
"""A wave takes two dimensions, and three quarters of them must stay."""
_CLIP = 2.5 * 1.4826  # median absolute values, which are 2.5 standard deviations of normal noise
_ABOVE_NOISE = 1.15
_LOCAL = 0.4
_PARTS = 8


@dataclass(frozen=True)
class Spectrum:
    """A subject's Fourier coefficients Z in the band, scaled so that Im(Zᵀ Z̄) is its mean flow."""

    values: Complex
    """Frequencies × regions."""
    speeds: Floats
    """Radians a second."""
    windows: Ints

    @property
    def scale(self) -> float:
        """The flow between two fully coherent regions that are a quarter of a cycle apart."""
        return float(np.linalg.norm(self.values) ** 2 / self.values.shape[1])

    def earlier(self, seconds: Floats) -> Complex:
        return self.values * np.exp(1j * np.outer(self.speeds, seconds))


def spectrum(series: Floats, keep: Bools, runs: Ints, tr: float, band: Sequence[float]) -> Spectrum:
    """Of cleaned runs, whose censored frames must hold interpolated values."""
    low, high = band[0], min(band[1], 0.45 / tr)
    values, hertz, frames = [], [], 0
    for run in np.unique(runs[keep]):
        own = np.flatnonzero((runs == run) & keep)
        length = own[-1] + 1 - own[0]
        ends = np.minimum(np.arange(length), np.arange(length)[::-1]) + 0.5
        taper = np.sin(np.pi / 2 * np.minimum(ends / (0.05 * length), 1))
        frequencies = fft.rfftfreq(length, tr)
        inside = (frequencies > low) & (frequencies <= high)
        weights = np.sqrt(4 * np.sin(2 * np.pi * frequencies[inside] * tr) / (taper @ taper))
        tapered = series[own[0] : own[-1] + 1].T * taper
        values.append(fft.rfft(tapered)[:, inside].T * weights[:, None])
        hertz.append(frequencies[inside])
        frames += length
    every = np.concatenate(hertz)
    windows = np.minimum((every - low) / (high - low) * WINDOWS, WINDOWS - 1).astype(np.int64)
    return Spectrum(np.vstack(values) / np.sqrt(frames), 2 * np.pi * every, windows)


def _beside(basis: Floats, matrix: Floats) -> Floats:
    """Q matrix Q."""
    if not basis.size:
        return matrix
    matrix = matrix - basis @ (basis.T @ matrix)
    return matrix - (matrix @ basis) @ basis.T


class _Turning:
    """The least squares of Q (ΦC − CΦ) Q, factorised once for any number of flows."""

    def __init__(self, coupling: Floats, basis: Floats, ridge: float) -> None:
        self.coupling, self.basis, self.along = coupling, basis, coupling @ basis
        if basis.size:
            beside = coupling - self.along @ basis.T
            normal = beside @ beside.T
            diagonal = normal.diagonal().copy()
            normal *= -basis @ basis.T
            normal -= beside * beside.T
        else:  # Q is the identity, which keeps only the diagonal of C Q C
            normal, diagonal = -np.square(coupling), np.vecdot(coupling, coupling)
        normal[np.diag_indices_from(normal)] += diagonal
        # In a narrow band the basis can span all of the coupling, and leave only rounding.
        floor = 1e-12 * np.vdot(coupling, coupling) / len(coupling)
        normal[np.diag_indices_from(normal)] += max(ridge * normal.diagonal().mean(), floor) or 1.0
        self.factor = linalg.cho_factor(normal.T, lower=True, overwrite_a=True, check_finite=False)

    def step(self, flow: Floats) -> Floats:
        """The turns that leave least of an antisymmetric matrix: those for diag(Q flow Q C)."""
        across = self.basis.T @ flow
        back = across @ self.coupling - (across @ self.basis) @ self.along.T
        pull = np.vecdot(flow, self.coupling) + np.vecdot(across.T, self.along)
        return self._solve(pull - np.vecdot(self.basis, back.T))

    def _solve(self, pull: Floats) -> Floats:
        return -linalg.cho_solve(self.factor, pull, check_finite=False)

    def remainder(self, values: Complex) -> tuple[Floats, Floats, Floats]:
        """What its own turns Φ leave of the flow of one subject's coefficients.

        That is AᵀB − BᵀA + ΦC − CΦ, and this gives A, B and the turns.
        """
        both = np.vstack([values.real, values.imag])
        both -= (both @ self.basis) @ self.basis.T
        coupled, half = both @ self.coupling, len(values)
        real, imaginary = both[:half], both[half:]
        turns = self._solve((imaginary * coupled[:half] - real * coupled[half:]).sum(axis=0))
        # Q (ΦC − CΦ) Q is ΦC − CΦ with terms of low rank, which join the subject's own.
        across = turns * self.along.T - (turns * self.basis.T) @ self.coupling
        across -= (across @ self.basis) @ self.basis.T / 2
        return np.vstack([imaginary, self.basis.T]), np.vstack([real, across]), turns


@dataclass(frozen=True)
class Explanations:
    """The group's fit."""

    seconds: Floats
    """Each region's delay."""
    cross: Complex
    """Windows × regions × regions: the mean cross-spectrum once the delays are undone."""
    speeds: Floats
    """The middle of each window, in radians a second."""
    shapes: Floats
    """Windows × regions: the further turns of phase."""
    with_waves: Floats
    """The same, when fitted together with the waves."""
    basis: Floats
    """Regions × two orthonormal columns a wave."""

    def arrays(self) -> dict[str, Any]:
        """One sum holds the symmetric real part of ``cross`` and the antisymmetric imaginary."""
        return vars(self) | {"cross": self.cross.real + self.cross.imag}

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, Any]) -> Self:
        cross = np.empty(arrays["cross"].shape, np.complex128)
        for own, packed in zip(cross, arrays["cross"], strict=True):
            half = packed / 2
            mirrored = half.T.copy()
            np.add(half, mirrored, out=own.real)
            np.subtract(half, mirrored, out=own.imag)
        return cls(**{**arrays, "cross": cross})


def _turned(cross: Complex, phases: Floats, part: Callable[[Complex], Floats]) -> Floats:
    """The real or imaginary part of one window once turned, by rows that fit in the cache."""
    turn, found = np.exp(1j * phases), np.empty(cross.shape)
    back = turn.conj()
    for rows in blocks(len(cross), 2**14 // len(cross)):
        own = cross[rows] * back
        own *= turn[rows, None]
        found[rows] = part(own)
    return found


def _mean_cross(spectra: Sequence[Spectrum], seconds: Floats) -> Complex:
    windows = np.concatenate([own.windows for own in spectra])
    values = np.vstack([own.earlier(seconds) for own in spectra])
    cross = np.empty((WINDOWS, len(seconds), len(seconds)), np.complex128)
    for window, own in enumerate(cross):
        part = values[windows == window] / np.sqrt(len(spectra))
        both = np.vstack([part.real, part.imag])
        half = both[len(part) :].T @ both[: len(part)]
        own.real, own.imag = both.T @ both, half - half.T
    return cross


def _delays(cross: Complex, speeds: Floats, widths: Iterable[int]) -> Floats:
    """A step for each entry of ``widths``, on so many of the lowest windows.

    Starting low keeps a long delay from being taken for a short one between anticorrelated regions.
    """
    seconds, none = np.zeros(cross.shape[1]), np.zeros((cross.shape[1], 0))
    for width in widths:
        phases, most = np.outer(speeds[:width], seconds), 0.7 / speeds[width - 1]
        coupling = np.zeros(cross.shape[1:])
        for own, phase, speed in zip(cross, phases, speeds, strict=False):
            coupling += speed * _turned(own, phase, np.real)
        step = _Turning(coupling, none, 1e-3).step(_flow(cross[:width], phases))
        seconds = seconds + step.clip(-most, most)
    return seconds


def _phases(cross: Complex, phases: Floats, basis: Floats, steps: int) -> Floats:
    found = phases.copy()
    for own, phase in zip(cross, found, strict=True):
        turning = _Turning(_turned(own, phase, np.real), basis, 0.03)
        for _ in range(steps):
            phase += turning.step(_turned(own, phase, np.imag)).clip(-0.3, 0.3)
    return found


def _flow(cross: Complex, phases: Floats) -> Floats:
    flow = np.zeros(cross.shape[1:])
    for own, phase in zip(cross, phases, strict=True):
        flow += _turned(own, phase, np.imag)
    return flow


def _clipped(flow: Floats, counted: Bools) -> Floats:
    most = _CLIP * np.median(np.abs(flow))
    return flow.clip(-most, most) * counted


def _planes(flow: Floats, start: Floats, steps: int) -> Floats:
    for _ in range(steps):
        start = np.linalg.qr(flow @ (flow @ start)).Q
    return start


def _strongest(flow: Floats, basis: Floats, counted: Bools) -> tuple[Floats, float]:
    """The first plane of the clipped flow beside ``basis``, and its size."""
    left = _beside(basis, _clipped(_beside(basis, flow), counted))
    block = _planes(left, np.random.default_rng(0).normal(size=(len(flow), 6)), 6)
    vectors, sizes, _ = np.linalg.svd(left @ block, full_matrices=False)
    return vectors[:, :2], float(sizes[0])


def _loop_in(plane: Floats, flow: Floats) -> Ints | None:
    """The three regions that hold much of a plane, if the flow goes round them."""
    held = np.square(plane).sum(axis=1) / 2
    three = np.argsort(held)[-3:]
    sides = flow[three, np.roll(three, -1)]
    circles = (sides * np.sign(sides.sum())).min() > 0.5 * abs(sides.mean())
    return three if circles and held[three].sum() > _LOCAL else None


def _noise(spectra: Sequence[Spectrum], seconds: Floats, phases: Floats) -> Iterator[Floats]:
    """Flows as noisy as the mean and without what subjects share, from seven splits into halves.

    With one split, the number of waves would often depend on who fell into which half.
    """
    count, turn = len(spectra), np.exp(1j * phases)
    flows, shares = np.zeros((_PARTS, len(seconds), len(seconds))), np.zeros(_PARTS)
    for part in range(min(_PARTS, count)):
        members = spectra[part::_PARTS]
        values = np.vstack([own.earlier(seconds) * turn[own.windows] for own in members])
        half = values.imag.T.copy() @ values.real.copy()
        flows[part], shares[part] = (half - half.T) / count, len(members) / count
    for signs in linalg.hadamard(_PARTS)[1:]:
        if (signs[:count] < 0).any():
            excess = signs @ shares
            yield np.tensordot(signs - excess, flows, 1) / np.sqrt(1 - excess**2)


def _waves(
    cross: Complex, noise: Callable[[Floats], Iterable[Floats]], phases: Floats
) -> tuple[Floats, Floats]:
    """The phases, and the basis of the waves that are fitted with them.

    One wave is always removed, and more for as long as the next is stronger than the strongest
    plane of the ``noise`` at those phases, on average. A plane that turns out to be a loop is put
    back, and its pairs set aside.
    """
    count, flow = cross.shape[1], _flow(cross, phases)
    basis, counted = np.zeros((count, 0)), np.ones((count, count), dtype=bool)
    for _ in range(2 * MOST_WAVES):
        if basis.shape[1] // 2 >= min(MOST_WAVES, count // REGIONS_A_WAVE):
            break
        plane, size = _strongest(flow, basis, counted)
        if basis.size:
            chance = [_strongest(own, basis, counted)[1] for own in noise(phases)]
            if size <= _ABOVE_NOISE * np.mean(chance or 0):
                break
        wider, turns = np.linalg.qr(np.hstack([basis, plane])).Q, phases
        for _ in range(3):
            turns = _phases(cross, turns, wider, 2)
            turned = _flow(cross, turns)
            for _ in range(3):
                left = _beside(wider, turned)
                wider = _planes(turned - left + _clipped(left, counted), wider, 1)
        new = np.linalg.svd(wider - basis @ (basis.T @ wider), full_matrices=False).U[:, :2]
        if (three := _loop_in(new, _beside(basis, flow))) is None:
            basis, phases, flow = wider, turns, turned
        else:
            counted[np.ix_(three, three)] = False
    return phases, basis


def explain(spectra: Sequence[Spectrum]) -> Explanations:
    """Fit the group's delays, shapes and waves to the subjects' spectra, given in any order.

    Ranking the subjects by their power settles who is fitted, and the halves that show the noise.
    """
    ranked = sorted(spectra, key=lambda own: own.scale)
    places = np.linspace(0, len(ranked) - 1, min(len(ranked), FITTED_SUBJECTS))
    spectra = [ranked[round(place)] for place in places]
    count = spectra[0].values.shape[1]
    windows = np.concatenate([own.windows for own in spectra])
    every = np.concatenate([own.speeds for own in spectra])
    speeds = np.bincount(windows, every, WINDOWS)
    speeds = np.maximum(speeds / np.bincount(windows, minlength=WINDOWS).clip(1), 1e-3)
    seconds = _delays(_mean_cross(spectra, np.zeros(count)), speeds, (2, 2, 3, 4, 6, 6, 6))
    cross, noise = _mean_cross(spectra, seconds), partial(_noise, spectra, seconds)
    shapes = _phases(cross, np.zeros((WINDOWS, count)), np.zeros((count, 0)), 4)
    return Explanations(seconds, cross, speeds, shapes, *_waves(cross, noise, shapes))


class Ladder:
    """Takes the group's explanations out of one subject's flow after another."""

    def __init__(self, group: Explanations, edges: Ints) -> None:
        self.seconds, none = group.seconds, group.basis[:, :0]
        self.tail, self.head = tail, head = np.ascontiguousarray(edges.T)
        self.places = tail * len(none) + head

        def prepared(coupling: Floats, basis: Floats) -> tuple[_Turning, Floats]:
            return _Turning(coupling, basis, 1e-10), coupling.take(self.places)

        self.delays = prepared(np.einsum("w,wij->ij", group.speeds, group.cross.real), none)
        self.rungs = [
            [
                (np.exp(1j * phase), prepared(_turned(cross, phase, np.real), basis))
                for cross, phase in zip(group.cross, phases, strict=True)
            ]
            for phases, basis in ((group.shapes, none), (group.with_waves, group.basis))
        ]

    def remainders(self, own: Spectrum) -> Floats:
        """``RUNGS`` × edges."""
        values = own.earlier(self.seconds)
        found = [self._lead([own.values.imag], [own.values.real])]
        found.append(self._left([(values, self.delays)]))
        for rung in self.rungs:
            parts = [(values[own.windows == i] * turn, fit) for i, (turn, fit) in enumerate(rung)]
            found.append(self._left(parts))
        return np.array(found)

    def _left(self, parts: Iterable[tuple[Complex, tuple[_Turning, Floats]]]) -> Floats:
        """The sum over windows, from each one's coefficients, fit and coupling on the edges."""
        firsts, seconds, turned = [], [], np.zeros(len(self.places))
        for values, (turning, coupling) in parts:
            first, second, turns = turning.remainder(values)
            firsts.append(first)
            seconds.append(second)
            turned += coupling * (turns.take(self.tail) - turns.take(self.head))
        return self._lead(firsts, seconds) + turned

    def _lead(self, firsts: list[Floats], seconds: list[Floats]) -> Floats:
        """AᵀB − BᵀA on the edges, for the stacks A and B."""
        half = np.vstack(firsts).T @ np.vstack(seconds)
        return half.take(self.places) - half[self.head, self.tail]
