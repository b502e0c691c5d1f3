"""The whole audit as Markdown."""

import html
import re
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from reliability.audit.findings import VERDICTS, Finding
from reliability.audit.run import Result
from reliability.expressions.printing import marked
from reliability.report.outline import MARKS, Outline, harmless, remarks, tally


def escaped(value: Any) -> str:
    """Text that Markdown shows as it is, on one line."""
    text = html.escape(" ".join(harmless(str(value)).split()), quote=False)
    text = re.sub(r"[\\`*\[\]|{}#]|(?<![^\W_])_|_(?![^\W_])", r"\\\g<0>", text)
    return text.replace("$", "&#36;").replace("~", "&#126;")


def table(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> str:
    lines = [[escaped(title) for title in header], ["---"] * len(header)]
    lines += [[escaped("" if cell is None else cell) for cell in row] for row in rows]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def report(results: Sequence[Result]) -> str:
    outlines = [Outline(result) for result in results]
    rows = [
        [o.id, kind, *(counts[v] for v in VERDICTS)] for o in outlines for kind, counts in o.counts.items() if counts
    ]
    blocks = ["# Audit", "Every verdict is on the item as transcribed.", table(["study", "kind", *VERDICTS], rows)]
    return "\n\n".join([*blocks, *(block for outline in outlines for block in _study(outline))]) + "\n"


def _study(outline: Outline) -> Iterator[str]:
    yield from filter(None, [f"## {escaped(outline.title)} ({escaped(outline.id)})", escaped(outline.spec.citation)])
    sections = {"Refuted conclusions": outline.refuted, "Discrepancies": outline.errata, "Not settled": outline.open}
    for title, findings in sections.items():
        yield from [f"### {title}"] * bool(findings)
        yield from (block for finding in findings for block in _finding(finding, outline))
    for group in outline.tables:
        yield from filter(None, [f"### {escaped(group.id)}: {tally(group.findings)}", escaped(group.note)])
        yield from (
            escaped(f"Explanation ({e.found_by}, {e.explains} of {e.of}): {e.summary}") for e in group.explanations
        )
        yield from [f"Unexplained: {len(group.unexplained)} of the discrepant cells."] * bool(group.unexplained)
        header = ["cell", "of", "at", "printed", "computed", "difference", "verdict", "note"]
        yield table(header, (
            [f.id, f.of, ", ".join(f"{k} = {v}" for k, v in f.at.items()), f.printed, _number(f.computed, 12),
             _number(f.difference, 2), f.verdict, f.note]
            for f in group.findings
        ))  # fmt: skip
    for hypothesis in outline.hypotheses():
        yield from [f"### Hypothesis: {escaped(hypothesis['id'])}", escaped(hypothesis["summary"])]
        steps = [
            [s["summary"], "inferred" * s["inferred"], f"{s['explains']} of {hypothesis['of']}"]
            for s in hypothesis["steps"]
        ]
        yield table(["step", "", "cells as printed"], steps)
    if outline.verified:
        rows = [[f.id, f.kind, f.printed, f.message, f.note] for f in outline.verified]
        yield from ["### Verified", table(["item", "kind", "printed", "evidence", "note"], rows)]


def _number(value: float | None, digits: int) -> str:
    return "" if value is None else f"{value:.{digits}g}"


def _finding(finding: Finding, outline: Outline) -> Iterator[str]:
    yield f"#### {MARKS[finding.verdict]} {escaped(finding.id)}: {finding.verdict}"
    yield escaped(f"Claim: {finding.printed} " * (finding.kind == "claim") + finding.message)
    trees = finding._trees
    lines = [f"printed   {marked(trees.printed)}"] if trees.printed and not trees.changes else []
    for name, *pair in trees.changes:
        lines += [
            f"{label}{name}{' = ' * bool(name)}{marked(t)}"
            for label, t in zip(("printed   ", "repaired  "), pair, strict=True)
        ]
    lines += [f"derived   {finding.derived}"] * bool(finding.derived)
    yield from ["\n".join("    " + " ".join(harmless(line).splitlines()) for line in lines)] * bool(lines)
    yield from (escaped(f"Explanation: {explanation.summary}.") for explanation in outline.explaining(finding.id))
    yield from map(escaped, remarks(finding))
