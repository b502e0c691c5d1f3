"""A table, long or as a grid, as one record for each printed cell."""

import itertools
import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from reliability import limits
from reliability.errors import InputError, Problems, unknown
from reliability.expressions.names import canonical
from reliability.models.measures import MEASURES
from reliability.study import printed, sheets
from reliability.study.schema import TableSpec

KEYS = ("alpha", "time", "end", "of", "model", "note", "origin")
_ALSO = {"t": "time", "α": "alpha", "alpha_cut": "alpha", "α_cut": "alpha", "measure": "of"}
_ALSO |= dict.fromkeys(["notes", "remark", "remarks", "comment", "comments", "source"], "note")
_UNIT = r"[(\[]?(1/|per )?(?!(?i:inf|unreadable))([^\W\d]|[%/ -])*(\^?-1|⁻¹)?[)\]]?"  # such as h, (1/h) or per year
_PER_CENT = re.compile(r"%|per ?cent", re.IGNORECASE)
_TEXTS = ("@end", "@of", "@model", "@note", "@origin")
_MEASURED = {name: name for name in (*MEASURES, "hazard")} | {"mtsf": "mttf", "r(t)": "reliability"}
_RESULTS: dict[str, dict[str, str]] = {"printed": {}} | {title: {"@of": name} for title, name in _MEASURED.items()}
_RESULTS |= {
    f"{title}_{end}".removeprefix("printed_"): given | {"@end": end}
    for title, given in _RESULTS.items()
    for end in ("lower", "upper")
}


@dataclass(frozen=True)
class Record:
    """`labels` is what the cell's row and column set: parameters by name, and keys as @alpha and so on."""

    place: str
    line: int
    labels: dict[str, str]
    printed: str


@dataclass(frozen=True)
class _Column:
    """It sets `label`; or, with none, it holds results, for which its header sets `given`."""

    label: str | None
    given: dict[str, str]
    title: str = ""
    in_per_cent: bool = False


def _without_unit(header: str) -> str:
    return re.sub(rf"(?<=\S)\s*(?=[(\[])(?![(\[]t[)\]]){_UNIT}$", "", header.strip())


def _word(header: str) -> str:
    return re.sub(r"[\s-]+", "_", _without_unit(header).lower())


def _label(header: str, parameters: Collection[str]) -> str:
    """The parameter or key that a header names. Letter case is forgiven where that leaves no doubt."""
    for spelling in (_without_unit(header), re.sub(r"[\s-]+", "_", header), _word(header)):
        try:
            name = canonical(spelling)
        except InputError:
            continue
        near = [known for known in parameters if known.lower().replace("_", "") == name.lower().replace("_", "")]
        if name in parameters or len(near) == 1:
            return name if name in parameters else near[0]
        if near:
            raise InputError(f"the column {header} could be {' or '.join(near)}; write it as it is declared")
    key = _ALSO.get(_word(header), _word(header))
    if key not in KEYS:
        raise unknown("column", header, [*parameters, "printed", "lower", "upper", *KEYS, *_MEASURED])
    return "@" + key


def _corner(cells: list[str]) -> tuple[int, str, str] | None:
    """The place and the two names of a grid's corner cell, such as mu \\ lambda."""
    for position, cell in enumerate(cells):
        found = re.fullmatch(r"(\S+?) *(?:/|\\(?= |\\)|(?<=\w)\\) *(\S+)", cell)
        if found and not printed.is_numeric(cell) and not printed.is_numeric(found[1]):
            return position, found[1], found[2]
    return None


def _is_header(cells: list[str], spec: TableSpec) -> bool:
    filled = [cell for cell in cells if cell]
    if any(_word(cell) in _RESULTS for cell in filled) and not spec.across:
        return len(filled) > 1 or _word(filled[0]) == "printed"
    numbers = [cell for cell in filled if printed.is_numeric(cell.rpartition("=")[2])]
    announced = bool(spec.across or _corner(filled[:-1]) or (numbers and all("=" in cell for cell in numbers)))
    labels = filled[: len(filled) - len(numbers)]
    return (
        announced
        and len(cells) > 1
        and bool(numbers)
        and filled[len(labels) :] == numbers
        and not re.search("[;\t|]", "".join(filled))
    )


def _columns(header: list[str], spec: TableSpec, parameters: Collection[str]) -> list[_Column | None]:
    header, across, corner = list(header), spec.across, _corner(header)
    is_grid = _is_header(header, spec) and (across or not any(_word(cell) in _RESULTS for cell in header))
    if is_grid:
        first = next(i for i, cell in enumerate(header) if printed.is_numeric(cell.rpartition("=")[2]))
        if corner:
            header[corner[0]], across = corner[1], across or corner[2]
        if first < max(1, len(spec.down)):
            raise InputError("a grid needs a header row: a corner cell, then the values across")
        header[first - len(spec.down) : first] = spec.down
    columns: list[_Column | None] = []
    problems = Problems()
    for cell in header:
        name, _, value = cell.rpartition("=")
        with problems.at(""):
            if not cell:
                columns.append(None)
            elif is_grid and printed.is_numeric(value):
                label = _label(name.strip() or across or cell, parameters)
                columns.append(
                    _Column(None, {label: value}, f"column {sum(bool(c and not c.label) for c in columns) + 1}")
                )
            elif _word(cell) in _RESULTS and cell not in parameters:
                columns.append(_Column(None, _RESULTS[_word(cell)], _word(cell), bool(_PER_CENT.search(cell))))
            elif len(header) == 1 and len(cell.split()) > 1:
                raise InputError("columns must be separated by commas, semicolons, tabs or bars")
            else:
                columns.append(_Column(_label(cell, parameters), {}, "", bool(_PER_CENT.search(cell))))
    problems.check()
    named = [column.label or column.title for column in columns if column]
    if twice := [name for name in named if named.count(name) > 1 and name != "@note"]:
        raise InputError(f"there are two columns for {twice[0].lstrip('@')}")
    if all(column.label for column in columns if column):
        raise InputError("no column is called printed; for a grid, give the table `down` and `across`")
    return columns


def read_table(path: Path, spec: TableSpec, parameters: Collection[str]) -> tuple[list[Record], str | None]:
    """The records, and the decimal mark that the table shows."""
    titles: list[sheets.Row] = []
    rows = sheets.rows(path, limits.TABLE_BYTES, lambda cells: _is_header(cells, spec), spec.sheet, titles)
    line, header = next(rows)
    problems = Problems()
    with problems.at(f"line {line}"):
        columns = _columns(header, spec, parameters)
    problems.check()
    # Of the titles, only those that set a parameter count; and a header may be repeated after a page break.
    body = itertools.chain((row for row in titles if _heading(row[1])), (row for row in rows if row[1] != header))
    records = list(itertools.islice(_records(body, columns, parameters, problems), limits.TABLE_CELLS + 1))
    problems.check()
    if not 0 < len(records) <= limits.TABLE_CELLS:
        raise InputError(f"a table must have between 1 and {limits.TABLE_CELLS:,} printed cells")
    numbers = (text for r in records for key, text in [*r.labels.items(), ("", r.printed)] if key not in _TEXTS)
    return records, spec.decimal or printed.decimal_mark(numbers)


def _heading(cells: list[str]) -> re.Match[str] | None:
    """A row that only sets a parameter for the rows below it, such as μ = 4."""
    filled = [cell for cell in cells if cell]
    found = re.fullmatch(r"([^\s=]+) ?= ?(.+)", filled[0]) if len(filled) == 1 else None
    return found if found and found[1] != "sep" and printed.is_numeric(found[2]) else None


def _records(
    rows: Iterator[sheets.Row], columns: list[_Column | None], parameters: Collection[str], problems: Problems
) -> Iterator[Record]:
    results = [column for column in columns if column and not column.label]
    is_grid, above, number, remark = results[0].title.startswith("column"), dict[str, str](), 0, 0
    for line, cells in rows:
        with problems.at(f"line {line}"):
            if heading := _heading(cells):
                above = above | {_label(heading[1], parameters): heading[2]}
            elif len(columns) > 1 and not any(cells[1:]) and re.match(r"[#*]|[^\W\d]{2}", cells[0]):
                remark = remark or line * bool(number and cells[0][0] != "#")  # a footnote, if no row follows
            elif number or len(columns) == 1 or not all(re.fullmatch(_UNIT, cell) for cell in cells):
                if remark:
                    problems.found.append(f"line {remark}: this heading may change the rows below it; make it a column")
                number, remark = number + 1, 0
                labels, filled = _row(cells, columns, above if is_grid else {})
                above |= {key: text for key, text in labels.items() if is_grid and key not in _TEXTS}
                for column, cell in filled:
                    place = f"row {number}" + f", {column.title}" * (is_grid or len(results) > 1)
                    yield Record(place, line, above | labels | column.given, cell)
            else:  # a row of units
                units = [bool(_PER_CENT.search(cell)) for cell in cells] + [False] * len(columns)
                columns = [
                    c and replace(c, in_per_cent=c.in_per_cent or u) for c, u in zip(columns, units, strict=False)
                ]


def _row(
    cells: list[str], columns: list[_Column | None], above: dict[str, str]
) -> tuple[dict[str, str], list[tuple[_Column, str]]]:
    """A row's labels and its results. A label that is empty is taken from `above`."""
    labels, filled, empty = dict[str, str](), [], []
    for column, cell in itertools.zip_longest(columns, cells):
        if cell and column is None:
            raise InputError(f"{cell[:60]!r} is in a column with no header; is a decimal comma unquoted?")
        if column and cell and column.in_per_cent:
            numbers = [re.sub(r"(?<=[0-9})])$", "%", number) for number in printed.items(cell)]
            cell = numbers[0] if len(numbers) == 1 else f"[{'; '.join(numbers)}]"
        if column and column.label and cell:
            labels[column.label] = "; ".join(filter(None, [labels.get(column.label), cell]))
        elif column and column.label and column.label not in (*_TEXTS, *above):
            empty.append(column.label)
        elif column and cell and cell not in "-–—":
            filled.append((column, cell))
    if filled and empty:
        raise InputError(f"the cell for {empty[0].lstrip('@')} is empty")
    return labels, filled
