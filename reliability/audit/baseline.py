"""A baseline: a regression check on verdicts and computed values, with one finding a line."""

import json
import math
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from reliability import limits
from reliability.audit.findings import Finding
from reliability.audit.run import Result
from reliability.errors import InputError, located
from reliability.study import files

FORMAT = 1
TOLERANCE = 1e-8  # relative; wider than any solver's error, so that platforms agree
Baseline = dict[str, dict[str, dict[str, Any]]]


def _entry(finding: Finding) -> dict[str, Any]:
    entry: dict[str, Any] = {"verdict": finding.verdict}
    if finding.computed is not None:
        entry["computed"] = (
            float(f"{finding.computed:.12g}") if math.isfinite(finding.computed) else str(finding.computed)
        )
    return entry


def write(results: Sequence[Result]) -> str:
    studies = []
    for result in results:
        lines = [f"  {json.dumps(finding.id)}: {json.dumps(_entry(finding))}" for finding in result.findings]
        studies.append(f" {json.dumps(result.contents.id)}: {{\n" + ",\n".join(lines) + "\n }")
    return f'{{"format": {FORMAT}, "baseline": {{\n' + ",\n".join(studies) + "\n}}\n"


def read(path: Path) -> Baseline:
    with located(str(path)):
        text = files.read_text(path, 5 * limits.STUDY_BYTES)
        try:
            data = json.loads(text)
            if data["format"] > FORMAT:
                raise InputError(f"format {data['format']} is newer than {FORMAT}, the latest that this release reads")
            return {
                study: {
                    name: {"verdict": str(entry["verdict"]), "computed": float(entry.get("computed", "nan"))}
                    for name, entry in entries.items()
                }
                for study, entries in data["baseline"].items()
            }
        except InputError:
            raise
        except json.JSONDecodeError as error:
            raise InputError(f"line {error.lineno}: not valid JSON: {error.msg}") from None
        except (KeyError, TypeError, ValueError, AttributeError, RecursionError, OverflowError):
            raise InputError("this is not a baseline; write one with --write-baseline") from None


def moves(results: Sequence[Result], baseline: Baseline) -> Iterator[str]:
    """What has moved, from what to what. Studies that were not audited are not compared."""
    for result in results:
        study, now = result.contents.id, {finding.id: finding for finding in result.findings}
        if study not in baseline:
            yield f"{study}: the study is not in the baseline, which has {', '.join(baseline) or 'none'}"
            continue
        before = baseline[study]
        yield from (
            f"{study}: {name}: was {before[name]['verdict']}, and is gone" for name in before if name not in now
        )
        for name, finding in now.items():
            if name not in before:
                yield f"{study}: {name}: is new, and {finding.verdict}"
                continue
            old, new = before[name]["computed"], math.nan if finding.computed is None else finding.computed
            if before[name]["verdict"] != finding.verdict:
                yield f"{study}: {name}: the verdict moved from {before[name]['verdict']} to {finding.verdict}"
            if not (math.isclose(old, new, rel_tol=TOLERANCE) or (math.isnan(old) and math.isnan(new))):
                yield f"{study}: {name}: the computed value moved from {old:.12g} to {new:.12g}"
