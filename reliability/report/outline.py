"""The order and grouping in which people are shown an audit, whatever the format."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from reliability.audit.findings import KINDS, VERDICTS, Explanation, Finding
from reliability.audit.run import Result

MARKS = {"verified": "✓", "truncated": "≈", "discrepant": "✗", "unreadable": "∅", "undecided": "?"}
ORIGINS = {
    "paper": "Judged to lie in the paper.",
    "copy": "Judged to be damage to our copy, not an error of the paper.",
    "unplaced": "It may lie in the paper or in our copy.",
}


def harmless(text: str) -> str:
    """`text` with control characters written out, so that a terminal or an XML reader does not act on them."""
    controls = "[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]"
    return re.sub(controls, lambda found: ascii(found[0])[1:-1], text)


def tally(findings: Iterable[Finding]) -> str:
    counts = Counter(finding.verdict for finding in findings)
    return ", ".join(f"{counts[verdict]:,} {verdict}" for verdict in VERDICTS if counts[verdict])


def remarks(finding: Finding) -> list[str]:
    """What the transcriber has said about an item."""
    return [text for text in (ORIGINS.get(finding.origin or ""), finding.note) if text]


@dataclass(frozen=True)
class Table:
    id: str
    note: str
    findings: Sequence[Finding]
    explanations: Sequence[Explanation]
    unexplained: Sequence[str]

    @property
    def worst(self) -> list[Finding]:
        wrong = [finding for finding in self.findings if finding.verdict == "discrepant"]
        return sorted(wrong, key=lambda finding: -abs((finding.difference or 0) / (finding.computed or 1)))


class Outline:
    def __init__(self, result: Result) -> None:
        self.result, self.spec, self.id = result, result.contents.spec, result.contents.id
        self.title, findings = self.spec.title or self.id, result.findings
        self.counts = {kind: Counter(f.verdict for f in findings if f.kind == kind) for kind in KINDS}
        self.claims = [finding for finding in findings if finding.kind == "claim"]
        rank = ["nowhere", "in no sample", "in part"]
        self.refuted = sorted(
            (f for f in self.claims if f.verdict == "discrepant"), key=lambda f: rank.index(f.holds or "")
        )
        single = [finding for finding in findings if finding.kind != "claim" and not finding.table]
        self.errata = sorted((finding for finding in single if finding.verdict == "discrepant"), key=_gravity)
        self.open = [f for f in (*self.claims, *single) if f.verdict in ("truncated", "undecided", "unreadable")]
        self.verified = [finding for finding in (*self.claims, *single) if finding.verdict == "verified"]
        self.unexplained = result.unexplained()
        self.tables = []
        for table in self.spec.tables:
            cells = [finding for finding in findings if finding.table == table.id]
            left = set(self.unexplained).intersection(cell.id for cell in cells)
            self.tables.append(
                Table(table.id, table.note, cells, self.explaining(table.id), [c.id for c in cells if c.id in left])
            )

    def explaining(self, name: str) -> list[Explanation]:
        """The explanations of a table, or of one finding."""
        return [e for e in self.result.explanations if e.table == name or name in e.cells]

    def hypotheses(self) -> list[dict[str, Any]]:
        """Each stated hypothesis, with its steps' counts added up over its tables."""
        found = []
        for spec in self.spec.hypotheses:
            parts = [e for e in self.result.explanations if e.hypothesis == spec.id]
            steps = [
                {**same[0], "explains": sum(step["explains"] for step in same)}
                for same in zip(*(part.steps for part in parts), strict=True)
            ]
            found.append(
                {
                    "id": spec.id,
                    "summary": spec.summary,
                    "steps": steps,
                    "tables": spec.tables,
                    "of": sum(part.steps[0]["of"] for part in parts),
                }
            )
        return found

    @property
    def headline(self) -> Finding | None:
        """A conclusion that fails outright, else the gravest erratum, else any other failure."""
        outright = [finding for finding in self.refuted if finding.holds != "in part"]
        return next(iter([*outright, *self.errata, *self.refuted, *(c for t in self.tables for c in t.worst)]), None)


def _gravity(finding: Finding) -> tuple[bool, ...]:
    """Errors of the paper before damage to the copy; results that readers reuse before the steps to them."""
    is_result = (finding.of or "").split(" of ")[-1] in ("mttf", "availability", "unavailability", "reliability")
    kind = finding.kind
    return (finding.origin == "copy", kind == "value", kind == "equation", not is_result, finding.origin == "unplaced")
