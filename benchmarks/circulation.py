"""How often the verdict on circulation is yes, by seeded simulation. See docs/circulation.md.

    python benchmarks/circulation.py SOURCE STUDIES SIZE [SIZE ...] [--only TEXT]

SOURCE is made-up (30 regions, 400 frames at TR 1 s), slow (20 regions, 200 frames at TR 2.5 s) or
copies (of hcp-aal2). Each cell gives the percentages of yes and of undecided.
"""

import argparse
import sys
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from support import causes

SOURCES = {
    "made-up": lambda study: causes.MadeUp(seed=study),
    "slow": lambda study: causes.MadeUp(20, 200, 2.5, seed=study),
    "copies": lambda study: causes.Copies(),
}


def main() -> None:
    parser = argparse.ArgumentParser(description="The verdict's false alarms and power.")
    parser.add_argument("source", choices=SOURCES)
    parser.add_argument("studies", type=int)
    parser.add_argument("sizes", type=int, nargs="+")
    parser.add_argument("--only", default="", help="only the causes whose name holds this")
    given = parser.parse_args()
    for number, (name, planted) in enumerate((causes.RIVALS | causes.LOOPS).items()):
        if given.only not in name:
            continue
        told, named, wrong = [], 0, 0
        for study in range(100, 100 + given.studies):
            source = SOURCES[given.source](study)
            loops, found = causes.verdicts(source, planted, [number, study], given.sizes)
            told.append([own.verdict for own in found])
            true = [own in map(tuple, loops) for result in found for own in result.triangles]
            named, wrong = named + len(true), wrong + true.count(False)
        yes, open_ = (
            100 * np.mean(np.array(told) == word, axis=0) for word in ("yes", "undecided")
        )
        cells = " | ".join(f"{a:.0f} ({b:.0f})" for a, b in zip(yes, open_, strict=True))
        print(f"| {name} | {cells} |", f"{wrong} of {named} named triangles are false", flush=True)


if __name__ == "__main__":
    main()
