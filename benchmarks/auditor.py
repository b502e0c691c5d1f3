"""How well the auditor does on planted slips. Run as `python -m benchmarks.auditor [MODELS] [SEED]`."""

import random
import statistics
import sys
import tempfile
import time
from collections import Counter, defaultdict
from pathlib import Path

import reliability
from benchmarks import planting


def _audit(model: planting.Model, body: str, table: str = "") -> reliability.Audit:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "study.toml").write_text(model.study(body))
        Path(folder, "t.csv").write_text(table)
        return reliability.load(folder).audit()


def measure(models: int, seed: int, noisy_tables: int = 5) -> tuple[dict[str, list[bool]], list[float]]:
    """For each question, its outcomes; and the seconds that each audit of a wrong formula took."""
    rng, outcomes, seconds = random.Random(seed), defaultdict(list), []
    for number in range(models):
        model = planting.model(rng)
        forms = planting.arrangements(model.formula, rng)

        def judged(text: str, model: planting.Model = model) -> object:
            return _audit(model, f"[[formulas]]\nid = 'f'\nof = '{model.measure}'\nprinted = '{text}'").findings[0]

        outcomes["right formulas verified"] += [judged(form).verdict == "verified" for form in forms]
        for count, label in [(1, "single"), (1, "single"), (2, "double"), (2, "double")]:
            right = text = rng.choice(forms[:3])
            kinds = []
            while len(kinds) < count:
                changed, kind = planting.slip(text, rng)
                if (
                    not planting.same(changed, text)
                    and not planting.same(changed, right)
                    and not planting.same(changed, "1/0")
                ):
                    text, kinds = changed, [*kinds, kind]
            start = time.perf_counter()
            finding = judged(text)
            seconds.append(time.perf_counter() - start)
            is_repaired = finding.repair is not None and planting.same(finding.repair, right)
            outcomes["slips caught"].append(finding.verdict == "discrepant")
            outcomes[f"{label} slips repaired"].append(is_repaired)
            outcomes["repairs that are right"] += [is_repaired] * (finding.repair is not None)
            outcomes[f"  single: {kinds[0]}"] += [is_repaired] * (count == 1)
        planted = [planting.CAUSES[(2 * number + k) % len(planting.CAUSES)] for k in (0, 1)]
        for cause in planted + ["noise"] * noisy_tables:
            try:
                audit = _audit(model, *planting.table(model, cause, rng))
            except ZeroDivisionError:  # the planted formula has a pole in the table
                continue
            wrong = {f.id for f in audit.findings if f.table and f.verdict == "discrepant"}
            explained = {cell for explanation in audit.explanations for cell in explanation.cells}
            if wrong and cause == "noise":
                outcomes["random tables explained"].append(bool(explained))
            elif wrong:
                # A shift brings in one number from outside the table, which nothing in it can explain.
                is_explained = len(wrong - explained) <= (cause == "shifted") and bool(explained)
                outcomes["single-cause tables explained"].append(is_explained)
                outcomes[f"  cause: {cause}"].append(is_explained)
    return outcomes, seconds


def main(models: int = 200, seed: int = 2026) -> None:
    outcomes, seconds = measure(models, seed)
    for question in sorted(outcomes, key=lambda name: (name[0] == " ", name)):
        counts = Counter(outcomes[question])
        print(f"{question:32}{counts[True]:5} of {counts.total():<5}{counts[True] / max(counts.total(), 1):7.1%}")
    print(f"seconds to audit and repair: median {statistics.median(seconds):.2f}, longest {max(seconds):.2f}")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
