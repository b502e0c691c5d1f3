"""The audit as text: a summary that fits a screen, then each study's detail."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from rich.console import Console
from rich.padding import Padding
from rich.table import Table as Grid
from rich.text import Text

from reliability.audit.findings import VERDICTS, Explanation, Finding
from reliability.audit.run import Result
from reliability.expressions.printing import marked
from reliability.report.outline import MARKS, Outline, Table, harmless, remarks, tally

COLOURS = {
    "verified": "green",
    "truncated": "cyan",
    "discrepant": "red",
    "unreadable": "magenta",
    "undecided": "yellow",
}
MOST_CELLS = 4
MOST_CHARACTERS = 600


def _line(text: str, indent: int = 0, style: str = "") -> Padding:
    line = Text(harmless(text), style)
    line.highlight_regex("«[^»]*»", "bold reverse")
    return Padding(line, (0, 0, 0, indent), expand=False)


def grid(header: Sequence[str], rows: Iterable[Sequence[Any]], left: int = 1) -> Grid:
    """A plain table whose first `left` columns are text, and the others numbers."""
    table = Grid(box=None, pad_edge=False)
    for position, title in enumerate(header):
        table.add_column(Text(harmless(title)), justify="left" if position < left else "right", overflow="fold")
    for row in rows:
        table.add_row(*(cell if isinstance(cell, Text) else Text(harmless(str(cell))) for cell in row))
    return table


def render(pieces: Iterable[Any], colour: bool = False) -> str:
    console = Console(force_terminal=colour, highlight=False, width=None if colour else 100)
    with console.capture() as captured:
        for piece in pieces:
            console.print(piece)
    return re.sub(r"(?m) +$", "", captured.get())


def report(results: Sequence[Result], colour: bool = False) -> str:
    outlines = [Outline(result) for result in results]
    rows = []
    for outline in outlines:
        kinds = [(kind, counts) for kind, counts in outline.counts.items() if counts] or [("value", Counter())]
        for position, (kind, counts) in enumerate(kinds):
            cells = [Text(f"{counts[v]:,}", COLOURS[v]) if counts[v] else "-" for v in VERDICTS]
            rows.append([outline.id * (position == 0), kind + "s", *cells])
    summary = grid(["study", "as transcribed", *VERDICTS], rows, left=2)
    return render([summary, *(piece for outline in outlines for piece in _study(outline))], colour)


def _study(outline: Outline) -> Iterator[Any]:
    yield from ["", _line(f"== {outline.id}" + f": {outline.spec.title}" * bool(outline.spec.title), style="bold")]
    sections = {
        "Refuted conclusions": [piece for finding in outline.refuted for piece in _finding(finding, outline)],
        "Discrepancies": [piece for finding in outline.errata for piece in _finding(finding, outline)],
        "Tables": [piece for table in outline.tables for piece in _table(table)],
        "Stated hypotheses": list(_hypotheses(outline)),
        "Not settled": [piece for finding in outline.open for piece in _finding(finding, outline)],
        "Verified": list(_verified(outline.verified)),
    }
    for title, pieces in sections.items():
        yield from ["", _line(title, style="bold underline"), *pieces] if pieces else []


def _short(text: str) -> str:
    return text if len(text) <= MOST_CHARACTERS else text[:MOST_CHARACTERS] + " ... (--format json has it whole)"


def _finding(finding: Finding, outline: Outline) -> Iterator[Any]:
    subject = f", {finding.of}" if finding.of else ""
    yield _line(
        f"{MARKS[finding.verdict]} {finding.id} ({finding.kind}{subject}): {finding.verdict}",
        style=COLOURS[finding.verdict],
    )
    trees, lines = finding._trees, [f"Claim: {finding.printed}"] * (finding.kind == "claim")
    lines.append(finding.message)
    for name, before, after in trees.changes:
        lead = f"{name} = " if name else ""
        lines += [f"printed   {lead}{marked(before)}", f"repaired  {lead}{marked(after)}"]
    if not trees.changes:
        lines += [f"printed   {_short(marked(trees.printed))}"] if trees.printed else []
        lines += [f"derived   {_short(finding.derived)}"] if finding.derived else []
    explanations = outline.explaining(finding.id)
    lines += [_explanation(explanation) for explanation in explanations]
    lines += ["Unexplained."] * (finding.id in outline.unexplained)
    yield from (_line(line, 4) for line in lines)
    yield from [_line(" ".join(remarks(finding)), 4, "dim")] if remarks(finding) else []


def _explanation(explanation: Explanation) -> str:
    cause = (
        f' by the stated hypothesis "{explanation.hypothesis}"'
        if explanation.hypothesis
        else f": {explanation.summary}"
    )
    if explanation.of == explanation.explains == 1:
        return f"Explained{cause}."
    lead = "Explained" if explanation.cells else "Not explained"
    return f"{lead}{cause}; {explanation.explains:,} of {explanation.of:,} then come out as printed."


def _table(table: Table) -> Iterator[Any]:
    verdict = next(
        v
        for v in ("discrepant", "undecided", "truncated", "unreadable", "verified")
        if any(f.verdict == v for f in table.findings)
    )
    yield _line(f"{MARKS[verdict]} {table.id}: {tally(table.findings)}", style=COLOURS[verdict])
    shown = table.worst or [finding for finding in table.findings if finding.verdict == verdict != "verified"]
    for finding in shown[:MOST_CELLS]:
        at = ", ".join(f"{name} = {value}" for name, value in finding.at.items() if name != "end")
        yield _line(
            f"{finding.id.removeprefix(table.id + ', ')} ({finding.of}{', ' * bool(at)}{at}): {finding.message}", 4
        )
    if len(shown) > MOST_CELLS:
        yield _line(
            f"... and {len(shown) - MOST_CELLS:,} more; --format json, csv, markdown or html lists every cell.", 4
        )
    yield from (_line(_explanation(explanation), 4) for explanation in table.explanations)
    yield from [_line(f"Unexplained: {len(table.unexplained):,} of the discrepant cells.", 4)] * bool(table.unexplained)


def _hypotheses(outline: Outline) -> Iterator[Any]:
    for hypothesis in outline.hypotheses():
        yield _line(f"{hypothesis['id']}: {hypothesis['summary']}")
        for step in hypothesis["steps"]:
            yield _line(
                f"{step['explains']:>5,} of {hypothesis['of']:,}  {step['summary']}" + " (inferred)" * step["inferred"],
                4,
            )


def _verified(findings: Sequence[Finding]) -> Iterator[Any]:
    for kind in dict.fromkeys(finding.kind for finding in findings):
        names = [f.id + f" (with {', '.join(f.given)} corrected)" * bool(f.given) for f in findings if f.kind == kind]
        yield _line(
            f"{MARKS['verified']} {kind}s: {'; '.join(names[:30])}"
            + f"; and {len(names) - 30} more" * (len(names) > 30)
        )
