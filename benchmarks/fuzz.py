"""Damage files of every kind that we parse, and count what reading them comes to.

    python benchmarks/fuzz.py [--cases 100] [--only sparse] [--keep FOLDER]

A file may be read or refused with a message. Any other outcome is listed, and the exit code is 1.
Images are left out: NiBabel parses them. Linux only.
"""

import argparse
import re
import shutil
import sys
import tempfile
from collections import Counter
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

from support.fuzzing import OUTCOMES, fuzz, originals


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--cases", type=int, default=100, help="for each kind of file")
    parser.add_argument("--only", default="", help="a regular expression for the kinds")
    parser.add_argument("--keep", type=Path, help="a folder for the files that fail")
    options = parser.parse_args()
    total: Counter[str] = Counter()
    print("file", *OUTCOMES, "peak MiB", sep="\t")
    with tempfile.TemporaryDirectory() as folder:
        for name, (path, read) in originals(Path(folder)).items():
            if not re.search(options.only, name):
                continue
            counts: Counter[str] = Counter()
            peak = 0.0
            for seed, outcome, memory in fuzz(name, path, read, range(options.cases)):
                counts[outcome] += 1
                peak = max(peak, memory)
                if outcome not in OUTCOMES[:2]:
                    print(f"{name}, seed {seed}: {outcome}", file=sys.stderr)
                    if options.keep:
                        options.keep.mkdir(parents=True, exist_ok=True)
                        shutil.copy(path, options.keep / f"{seed}-{path.name}")
            print(name, *(counts[key] for key in OUTCOMES), f"{peak:.0f}", sep="\t", flush=True)
            total += counts
    print("all", *(total[key] for key in OUTCOMES), sep="\t")
    return int(any(total[key] for key in OUTCOMES[2:]))


if __name__ == "__main__":
    sys.exit(main())
