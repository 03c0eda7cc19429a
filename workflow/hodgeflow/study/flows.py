"""Each subject's lead-lag flow: its energies, its time mean, and their tables."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np

from hodgeflow.arrays import Floats, Ints
from hodgeflow.errors import InputError
from hodgeflow.signals.lead_lag import frame_pairs, lead_lag_summary, mean_lead_lag
from hodgeflow.stats.mantel import mantel, ranked
from hodgeflow.topology.complex import SimplicialComplex

ENERGY = {
    "subject": "The subject",
    "pairs": "How many pairs of frames the flow has",
    "gradient": "The gradient part's sum of squares over edges and pairs of frames",
    "curl": "The curl part's sum of squares over edges and pairs of frames",
    "harmonic": "The harmonic part's sum of squares over edges and pairs of frames",
    "curl_share": "curl / (curl + gradient)",
    "positive_forward": "The share of edges with r(lag) > 0, the source at the earlier frame",
    "positive_backward": "The share of edges with r(-lag) > 0, the target at the earlier frame",
    "curl_share_null": "The curl share of surrogates with no lead-lag at all",
}
DIVERGENCE = {
    "subject": "The subject",
    "*": "B1 times the time-mean flow at this region: negative leads, positive follows",
}


def subject_pairs(subject: str, cleaned: Mapping[str, Any], signal: Mapping[str, Any]) -> Ints:
    """The earlier frames of a cleaned subject's pairs, by the config's ``signal`` section."""
    runs = None if signal["across_runs"] else cleaned["runs"]
    pairs = frame_pairs(cleaned["keep"], signal["lag"], runs)
    if len(pairs) == 0:
        cause = f"no two usable frames are signal.lag = {signal['lag']} apart"
        raise InputError(f"subject {subject}", cause, "Lower the lag, or censor fewer frames")
    return pairs


def mean_flows(
    K: SimplicialComplex,
    subjects: Iterable[tuple[str, Mapping[str, Any]]],
    signal: Mapping[str, Any],
) -> Floats:
    """Subjects × edges."""
    return np.array(
        [
            mean_lead_lag(K, cleaned["series"], signal["lag"], subject_pairs(name, cleaned, signal))
            for name, cleaned in subjects
        ]
    )


def subject_flows(
    K: SimplicialComplex,
    connectome: Floats,
    subjects: Iterable[tuple[str, Mapping[str, Any]]],
    signal: Mapping[str, Any],
) -> Iterator[tuple[str, dict[str, Any]]]:
    """For each cleaned subject the time-mean ``flow``, the energy table's values and ``by_run``.

    ``by_run`` has a row a run: its pairs, and its structure-function correlation with its z.
    """
    structure, lag = ranked(connectome), signal["lag"]
    for subject, cleaned in subjects:
        series, runs = cleaned["series"], cleaned["runs"]
        pairs = subject_pairs(subject, cleaned, signal)
        summary = lead_lag_summary(K, series, lag, pairs)
        energy = summary.energy
        by_run = []
        for run in range(runs[-1] + 1):
            frames = series.T.compress((runs == run) & cleaned["keep"], axis=1)
            function = frames @ frames.T / frames.shape[1]
            by_run.append([(runs[pairs] == run).sum(), *mantel(structure, function)])
        yield (
            subject,
            {
                "flow": summary.flow,
                "pairs": len(pairs),
                "gradient": energy.gradient,
                "curl": energy.curl,
                "harmonic": energy.harmonic,
                "curl_share": energy.curl_share,
                "positive_forward": np.mean(summary.forward > 0),
                "positive_backward": np.mean(summary.backward > 0),
                "by_run": by_run,
            },
        )
