"""The whole audit for programs: JSON, CSV, JUnit XML and a pandas table."""

import csv
import io
import json
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, fields
from typing import Any
from xml.etree import ElementTree

from reliability.audit.findings import Finding
from reliability.audit.run import Result
from reliability.report.outline import harmless

FORMAT = 1
FIELDS = [field.name for field in fields(Finding) if not field.name.startswith("_")]


def jsonable(value: Any) -> Any:
    """JSON has no infinity, so that is the string "inf"."""
    if isinstance(value, Mapping):
        return {key: jsonable(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [jsonable(item) for item in value]
    return str(value) if isinstance(value, float) and not math.isfinite(value) else value


def _record(finding: Finding) -> dict[str, Any]:
    always = ["printed", *(["computed"] if finding.kind == "value" else ["repair"] * (finding.kind != "claim"))]
    values = {name: getattr(finding, name) for name in FIELDS}
    return {name: value for name, value in values.items() if name in always or value not in (None, "", (), [], {})}


def as_json(results: Sequence[Result]) -> str:
    studies = [
        {
            "id": result.contents.id,
            "title": result.contents.spec.title,
            "findings": [_record(finding) for finding in result.findings],
            "explanations": [asdict(explanation) for explanation in result.explanations],
            "unexplained": result.unexplained(),
        }
        for result in results
    ]
    return json.dumps(jsonable({"format": FORMAT, "studies": studies}), indent=1) + "\n"


def _rows(results: Sequence[Result]) -> Iterable[list[Any]]:
    for result in results:
        causes = {cell: explanation.summary for explanation in result.explanations[::-1] for cell in explanation.cells}
        yield from (
            [result.contents.id, *(getattr(f, name) for name in FIELDS), causes.get(f.id)] for f in result.findings
        )


def as_frame(results: Sequence[Result]) -> Any:
    import pandas as pd

    frame = pd.DataFrame(_rows(results), columns=["study", *FIELDS, "explanation"])
    return frame.astype(dict.fromkeys(["computed", "difference", "share"], float))


def spreadsheet(rows: Iterable[Iterable[Any]]) -> str:
    """CSV in which no text can be taken for a formula: such text gets a leading apostrophe."""

    def cell(value: Any) -> Any:
        if isinstance(value, Mapping | list | tuple):
            value = json.dumps(value, ensure_ascii=False) if value else ""
        if not isinstance(value, str):
            return value
        is_number = re.fullmatch(r"[+-]?[0-9.]+([eE][+-]?[0-9]+)?%?", value)
        return "'" * bool(re.match(r"\s*[=+@-]|[\t\n]", value) and not is_number) + harmless(value)

    output = io.StringIO()
    csv.writer(output, lineterminator="\n").writerows([cell(value) for value in row] for row in rows)
    return output.getvalue()


def as_csv(results: Sequence[Result]) -> str:
    return spreadsheet([["study", *FIELDS, "explanation"], *_rows(results)])


def as_junit(results: Sequence[Result]) -> str:
    """A discrepancy is a failure; what is undecided or unreadable is skipped."""
    root, outcomes = (
        ElementTree.Element("testsuites"),
        {"discrepant": "failure", "undecided": "skipped", "unreadable": "skipped"},
    )
    for result in results:
        study, found = (harmless(result.contents.id), [outcomes.get(finding.verdict) for finding in result.findings])
        counts = {
            "tests": len(found),
            "failures": found.count("failure"),
            "errors": 0,
            "skipped": found.count("skipped"),
        }
        suite = ElementTree.SubElement(root, "testsuite", {"name": study} | {key: str(n) for key, n in counts.items()})
        for finding, outcome in zip(result.findings, found, strict=True):
            case = ElementTree.SubElement(
                suite, "testcase", classname=f"{study}.{finding.kind}", name=harmless(finding.id)
            )
            if outcome:
                detail = ElementTree.SubElement(
                    case, outcome, message=harmless(f"{finding.verdict}: {finding.message}")
                )
                detail.text = harmless(
                    f"printed: {finding.printed}" + f"\nrepair: {finding.repair}" * bool(finding.repair)
                )
    ElementTree.indent(root)
    return '<?xml version="1.0" encoding="utf-8"?>\n' + ElementTree.tostring(root, encoding="unicode") + "\n"
