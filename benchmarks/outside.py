"""Check the solvers against a folder of cases: `python -m benchmarks.outside FOLDER`.

A case is a JSON file with `states`, `initial`, `up`, `transitions` as [from, to, rate], and `expected`:
a list of `measure`, `t` where it has a time, `value` and an absolute `tolerance`.
"""

import json
import sys
import time
from pathlib import Path

from scipy import sparse

import reliability


def main(folder: str) -> int:
    outcomes = []
    for path in sorted(Path(folder).glob("*.json")):
        case, start = json.loads(path.read_text()), time.perf_counter()
        sources, targets, rates = zip(*case["transitions"], strict=True)
        matrix = sparse.coo_array((rates, (sources, targets)), shape=(case["states"],) * 2)
        study = reliability.from_matrix(matrix, case["up"], case["initial"])
        for expected in case["expected"]:
            value = study.solve(expected["measure"], time=expected.get("t"))
            outcomes.append(abs(value - expected["value"]) <= expected["tolerance"])
            if not outcomes[-1]:
                print(f"FAILED {path.name}: {expected['measure']} is {value!r}, not {expected['value']!r}")
        print(f"{path.name}: {case['states']:,} states, {time.perf_counter() - start:.1f} s")
    print(f"{sum(outcomes)} passed, {len(outcomes) - sum(outcomes)} failed")
    return int(not (outcomes and all(outcomes)))


if __name__ == "__main__":
    sys.exit(main(sys.argv[1]))
