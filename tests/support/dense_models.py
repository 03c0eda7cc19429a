"""The models' tests written out literally, with a least-squares fit for each draw."""

import numpy as np


def left(x, y):
    flat = y.reshape(len(y), -1)
    return (flat - x @ np.linalg.pinv(x) @ flat).reshape(y.shape)


def share(nuisance, terms, y):
    """The partial η² of subjects × contrasts × tests."""
    small, large = (left(x, y) for x in (nuisance, np.column_stack([nuisance, terms])))
    return 1 - np.square(large).sum(axis=(0, 1)) / np.square(small).sum(axis=(0, 1))


def enumerated(nuisance, terms, y, moves):
    """p and max-T p, by refitting after each move of what the nuisance leaves of the terms."""
    y = y[:, None] if y.ndim == 2 else y
    moved = (move @ left(nuisance, terms) for move in moves)
    null = np.array([share(nuisance, one, y) for one in moved])
    bar = share(nuisance, terms, y) - 1e-9
    return np.array([(null >= bar).mean(axis=0), (null.max(axis=1)[:, None] >= bar).mean(axis=0)])
