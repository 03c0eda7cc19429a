"""How the group's maps agree between the graphs, on the examples. docs/graphs.md has the table.

Run as: python benchmarks/graphs.py [EXAMPLE ...]
"""

import sys
from itertools import combinations

import numpy as np

import hodgeflow as hf
from hodgeflow.errors import collect_warnings


def compare(example: str) -> None:
    edges, maps = {}, {}
    for graph in ("connectome", "distance", "correlation"):
        with collect_warnings():
            results = hf.analyse(
                example=example,
                complex={"graph": graph},
                inference={"permutations": 999},
            )
        edges[graph] = set(map(tuple, results.complex.simplices(1)))
        maps[graph] = [results[f"group/{name}"]["mean"] for name in ("regions", "latency")]
        joined = len(np.unique(results.complex.simplices(1)))
        print(
            f"{example}, {graph}: {len(results.regions) - joined} regions without an edge, "
            f"curl share {results['subjects/energy']['curl_share'].mean():.2f}"
        )
    for first, second in combinations(edges, 2):
        shared = len(edges[first] & edges[second]) / len(edges[first])
        divergence, latency = (a.corr(b) for a, b in zip(maps[first], maps[second], strict=True))
        print(
            f"| `{example}` | {first}, {second} | {shared:.0%} | {divergence:.2f} | {latency:.2f} |"
        )


if __name__ == "__main__":
    for name in sys.argv[1:] or ("hcp-aal2", "hcp-schaefer100"):
        compare(name)
