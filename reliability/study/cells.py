"""Printed numbers, from values in the study file and from its tables."""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from typing import Any, get_args

from reliability.errors import InputError, Problems, located, unknown
from reliability.expressions import tree
from reliability.fuzzy.numbers import box_at, split
from reliability.study import files, printed, schema, tables
from reliability.study.contents import Cell, Source
from reliability.study.vocabulary import Vocabulary

UNREADABLE = ("?", "unreadable")


def _cell(spec: schema.ValueSpec | schema.TableSpec, vocabulary: Vocabulary, of: str, model_name: str | None) -> Cell:
    """A cell as far as its entry describes it."""
    model, sample = vocabulary.model(model_name), getattr(spec, "sample", [])
    extra = {"sample_size": tree.number(len(sample)), "sample_sum": tree.number(sum(sample))} if sample else {}
    if not of:
        raise InputError("say what it is a table of, with the key or the column `of`")
    with located("of"):
        quantity = vocabulary.quantity(of, model, spec.absorbing, extra)
    at, rounded = vocabulary.stated(spec, model)
    settings = vocabulary.parameters | at
    source, in_table = Source(spec.id, "", None, spec.note, spec.origin), isinstance(spec, schema.TableSpec)
    index = getattr(spec, "index", None)
    return Cell(source, spec.id, in_table, of, quantity, settings, None, {}, spec.alpha, spec.end, index, rounded)


def _with_printed(cell: Cell, text: str, mark: str | None, vocabulary: Vocabulary) -> Iterator[Cell]:
    """One cell for a number, and two for an interval."""
    vocabulary.require(cell.quantity, cell.settings)
    used = {name: value for name, value in cell.settings.items() if name in cell.quantity.names}
    items, spread = (printed.items(text), split(box_at(used, Fraction(1) if cell.alpha is None else cell.alpha))[1])
    if len(items) > 2 or (len(items) == 2 and (cell.end or cell.index)):
        raise InputError("give one number, or an interval of two without `end` or `index`")
    if (len(items) == 2 or cell.end) and cell.alpha is None:
        raise InputError("an interval, or an end of one, needs its alpha")
    if spread and len(items) == 1 and not (cell.end or cell.index):
        raise InputError(f"{next(iter(spread))} is fuzzy; fix it with `at`, or give `alpha` and `end`, or `index`")
    for item, end in zip(items, ("lower", "upper") if len(items) == 2 else [cell.end], strict=True):
        number = None if item.lower() in UNREADABLE else printed.read_printed(item, mark)
        shown = cell.source.printed or (number.text if number else "")
        source = replace(cell.source, id=cell.source.id + f", {end}" * (len(items) == 2), printed=shown)
        yield replace(cell, source=source, settings=used, printed=number, end=end)


def read_value(spec: schema.ValueSpec, vocabulary: Vocabulary) -> list[Cell]:
    cell = _cell(spec, vocabulary, spec.of, spec.model)
    if spec.reading or spec.unreadable:
        cell = replace(cell, source=Source.of(spec))
    elif not spec.printed:
        raise InputError("printed: this is missing")
    vocabulary.check_settings(cell.quantity.model, cell.settings)
    return list(_with_printed(cell, "?" if spec.unreadable else spec.reading or spec.printed, None, vocabulary))


def _one_of(text: str | None, key: str, literal: Any) -> str | None:
    if text is not None and text.lower() not in get_args(literal):
        raise unknown(key, text, get_args(literal))
    return text and text.lower()


def read_table(spec: schema.TableSpec, vocabulary: Vocabulary, study: Path) -> list[Cell]:
    path, problems, cells = files.beside(study, spec.file), Problems(), list[Cell]()
    bases = {(spec.of, spec.model): _cell(spec, vocabulary, spec.of, spec.model)} if spec.of else {}
    with located(spec.file):
        records, mark = tables.read_table(path, spec, [*vocabulary.parameters, *({"s"} - set(vocabulary.declared))])
    for record in records:
        with problems.at(f"{spec.file}: line {record.line}"):
            given = dict(record.labels)
            subject = given.pop("@of", spec.of), given.pop("@model", spec.model)
            base = bases.get(subject) or bases.setdefault(subject, _cell(spec, vocabulary, *subject))
            end = _one_of(given.pop("@end", spec.end), "end", schema.End)
            origin = _one_of(given.pop("@origin", spec.origin), "origin", schema.Origin)
            source = Source(f"{spec.id}, {record.place}", "", None, given.pop("@note", ""), origin)
            alpha = printed.read_number(given.pop("@alpha").rpartition("=")[2], mark) if "@alpha" in given else None
            labels: dict[str, Any] = {}
            for key, text in given.items():
                name = base.quantity.model.time if key == "@time" else key
                with located(name):
                    labels[name] = printed.read_setting(text.rpartition("=")[2], mark)
            rounded = {name: ends for name, ends in base.rounded.items() if name not in labels}
            cell = replace(base, source=source, settings={**base.settings, **labels}, rounded=rounded, end=end)
            cell = replace(cell, labels=labels, alpha=spec.alpha if alpha is None else alpha)
            is_first = not cells or cells[-1].quantity.model != cell.quantity.model
            vocabulary.check_settings(cell.quantity.model, cell.settings, None if is_first else labels.keys())
            cells += _with_printed(cell, record.printed, mark, vocabulary)
    problems.check()
    return cells
