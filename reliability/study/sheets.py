"""The rows of a CSV, TSV or xlsx file, as text, from its header on."""

import csv
import io
import itertools
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from decimal import ROUND_HALF_UP, Decimal, localcontext
from pathlib import Path
from typing import Any

from reliability import limits
from reliability.errors import InputError, unknown
from reliability.study import files

Row = tuple[int, list[str]]  # its line number, and its cells
_ABOVE_HEADER = 60


def rows(
    path: Path,
    limit: int,
    is_header: Callable[[list[str]], bool],
    sheet: str | None = None,
    titles: list[Row] | None = None,
) -> Iterator[Row]:
    """The rows that are not empty. The separator, or the sheet, is the first that shows a header.

    If none does, the widest row near the top stands in for it, so that the caller can say what is wrong.
    The rows above the header are added to `titles`.
    """
    data = files.read_bytes(path, limit)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("this is an old or encrypted Excel file; save it as xlsx or CSV")
    if data.startswith(b"PK\x03\x04"):
        readings = _worksheets(data, sheet)
    else:
        encoding = files.encoding_of(data)
        readings = [_delimited(files.as_text(data, encoding), separator) for separator in "\t;|,"]
    fallback: list[Row] = []
    refusal = InputError("the file is empty")
    for reading in readings:
        passed: list[Row] = []
        try:
            for row in itertools.islice(reading, _ABOVE_HEADER):
                if is_header(row[1]):
                    if titles is not None:
                        titles += passed
                    return itertools.chain([row], reading)
                passed.append(row)
        except InputError as error:
            refusal = error
        fallback += passed[:5]
    if not fallback:
        raise refusal
    return iter([max(fallback, key=lambda row: (sum(bool(re.search(r"[^\W\d]", c)) for c in row[1]), -row[0]))])


def _delimited(text: io.TextIOWrapper, separator: str) -> Iterator[Row]:
    reader, line = csv.reader(text, delimiter=separator, skipinitialspace=True), 1
    try:
        for row in reader:
            cells, joined = list(map(str.strip, row)), "".join(row)
            if not (joined.isascii() and joined.isprintable()) or "[" in joined or "(" in joined or "=" in joined:
                cells = _mended(cells, separator)
            if "\n" in joined and joined.count(separator) > 1 and re.search(f"\n[^\n]*[{separator}] ?[0-9]", joined):
                raise InputError(f"line {line}: a quotation mark is never closed")
            if any(cells):
                yield line, cells
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"line {line}: {error}") from None


def _mended(cells: list[str], separator: str) -> list[str]:
    """Without invisible characters or Excel's ="text", and with an interval that was split rejoined."""
    mended: list[str] = []
    for cell in cells:
        cell = re.sub(r'^="(.*)"$', r"\1", re.sub("[\u200b-\u200f\u2060\ufeff\x1a]", "", cell).strip())
        if mended and re.fullmatch(r"[\[(] ?[+−-]?[0-9.][^\])]*", mended[-1]):
            mended[-1] += f"{separator} {cell}"
        else:
            mended.append(cell)
    return mended


def _worksheets(data: bytes, wanted: str | None) -> list[Iterator[Row]]:
    import openpyxl

    try:
        if sum(entry.file_size for entry in zipfile.ZipFile(io.BytesIO(data)).infolist()) > 5 * limits.TABLE_BYTES:
            raise InputError(f"unpacked, the workbook is larger than the limit of {5 * limits.TABLE_BYTES:,} bytes")
        with warnings.catch_warnings(action="ignore"):
            values, typed = (openpyxl.load_workbook(io.BytesIO(data), data_only=flag) for flag in (True, False))
    except InputError:
        raise
    except Exception as error:  # openpyxl lets through whatever its zip and XML readers raise
        raise InputError(f"this is not a readable xlsx workbook ({type(error).__name__})") from None
    if wanted is not None and wanted not in values.sheetnames:
        raise unknown("sheet", wanted, values.sheetnames)

    def read(sheet: Any) -> Iterator[Row]:
        if sheet.max_row * sheet.max_column > 50 * limits.TABLE_CELLS:
            raise InputError(f"sheet {sheet.title} spans too many cells")
        for row in sheet.iter_rows():
            for cell in row:
                if cell.value is None and typed[sheet.title][cell.coordinate].value:
                    raise InputError(f"cell {cell.coordinate} has a formula but no value; open and save the file")
            if any(cells := _mended([_as_shown(cell) for cell in row], ",")):
                yield row[0].row, cells

    visible = [sheet for sheet in values.worksheets if sheet.sheet_state == "visible"]
    return [read(values[wanted])] if wanted else [read(sheet) for sheet in visible]


def _as_shown(cell: Any) -> str:
    """A cell as the sheet shows it: the number format holds the trailing zeros."""
    if isinstance(cell.value, bool) or not isinstance(cell.value, int | float):
        return "" if cell.value is None else str(cell.value)
    shown = re.match(r"[#,0]*0(?:\.(0*))?(E[+-]0+)?(%?)", cell.number_format.split(";")[0].strip("_( "), re.I)
    value = Decimal(f"{cell.value:.15g}")
    if not shown or ".#" in cell.number_format or "0#" in cell.number_format:
        return str(value)
    with localcontext(rounding=ROUND_HALF_UP):
        return f"{value * (100 if shown[3] else 1):.{len(shown[1] or '')}{'E' if shown[2] else 'f'}}{shown[3]}"
