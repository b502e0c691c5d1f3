"""What a study states about its results: claims, hypotheses about its tables, and figures."""

from collections.abc import Iterable, Mapping
from fractions import Fraction

from reliability.errors import InputError, located, unknown
from reliability.expressions.names import Scope, canonical
from reliability.expressions.parse import parse
from reliability.fuzzy.numbers import Box, box_at, nominal
from reliability.study import schema
from reliability.study.contents import Cell, Claim, Figure, Hypothesis, Source, Step
from reliability.study.vocabulary import Vocabulary

Groups = Mapping[str, list[Cell]]
HYPOTHESIS_NAMES = ("alpha", "side", "nominal", "t")


def _cells_of(tables: Iterable[str], groups: Groups) -> list[Cell]:
    for table in (table for table in tables if table not in groups):
        raise unknown("table", table, groups)
    return [cell for table in tables for cell in groups[table]]


def _cells_within(cells: list[Cell], box: Box) -> list[Cell]:
    def is_within(point: Mapping[str, Fraction]) -> bool:
        return all(low <= point.get(name, low) <= high for name, (low, high) in box.items())

    kept = [cell for cell in cells if is_within(nominal(cell.settings))] if box else cells
    if cells and not kept:
        raise InputError(f"tables: no cell has the values that the claim gives for {', '.join(box)}")
    return kept


def _check_ranges(spec: schema.ClaimSpec) -> None:
    printed = {key: [end.value for end in ends] for key in ("within", "by") if (ends := getattr(spec, key))}
    for key, (low, high) in ({f"over.{name}": ends for name, ends in spec.over.items()} | printed).items():
        if low > high:
            raise InputError(f"{key}: the range is out of order")
        if key == "by" and low < 0:
            raise InputError("by: give the sizes of the steps, without a sign")


def read_claim(spec: schema.ClaimSpec, vocabulary: Vocabulary, groups: Groups) -> Claim:
    kinds = [
        spec.rises_with + spec.falls_with,
        spec.concave_in,
        spec.exceeds,
        spec.within,
        spec.ranking,
        spec.straight_sides,
    ]
    if sum(map(bool, kinds)) != 1:
        raise InputError(
            "give one of rises_with or falls_with, concave_in, exceeds, within, ranking and straight_sides"
        )
    model = vocabulary.model(spec.model)
    lists = ("rises_with", "falls_with", "concave_in", "ranking", "among")
    spec = spec.model_copy(update={k: [vocabulary.variable(n, model) for n in getattr(spec, k)] for k in lists})
    quantity = vocabulary.quantity(spec.of, model, spec.absorbing)
    rival = vocabulary.quantity(spec.of, vocabulary.model(spec.exceeds), spec.absorbing) if spec.exceeds else None
    at, rounded = vocabulary.stated(spec, model)
    settings = vocabulary.parameters | at
    cells = [cell for cell in _cells_of(spec.tables, groups) if cell.quantity == quantity]
    if spec.tables and (not cells or any(cell.end or cell.index for cell in cells)):
        raise InputError(f"tables: they must hold crisp values of {spec.of}")
    box = box_at(settings, Fraction(0))
    cells = _cells_within(cells, {name: box[name] for name in at})
    points = [nominal(cell.settings) for cell in cells]
    for name in quantity.names if cells else ():
        distinct = {id(point[name]): point[name] for point in points}.values()
        box[name] = min(distinct), max(distinct)
    _check_ranges(spec)
    over = {vocabulary.variable(key, model): (low, high) for key, (low, high) in spec.over.items()}
    box |= over
    counts = [name for name in model.sizes if box[name][0] != box[name][1]]
    by_cells = bool(cells and (spec.by or spec.ranking or (counts and spec.rises_with + spec.falls_with)))
    cells = _cells_within(cells, over) if by_cells else cells
    if counts and not by_cells:
        raise InputError(
            f"{counts[0]} shapes the states, so a claim can vary it only as a trend or ranking in `tables`"
        )
    for subject in filter(None, () if by_cells else (quantity, rival)):
        vocabulary.require(subject, box)
        vocabulary.check_box(subject.model, box)
    for name in (*spec.rises_with, *spec.falls_with, *spec.concave_in):
        if name not in box or box[name][0] == box[name][1]:
            raise InputError(f"over: give {name} a range")
    if spec.by and not (cells and len(spec.rises_with + spec.falls_with) == 1):
        raise InputError("`by` needs `tables`, and one parameter under rises_with or falls_with")
    if spec.ranking and len({*spec.ranking, *spec.among}) < 2:
        raise InputError("a ranking needs two parameters at least, under `ranking` and `among`")
    source = Source(spec.id, spec.statement, None, spec.note, spec.origin)
    used = quantity.names | (rival.names if rival else set()) | {n for key in lists for n in getattr(spec, key)}
    box = {name: box[name] for name in sorted(used & set(box))}
    rounded = {name: ends for name, ends in rounded.items() if box.get(name) == (settings[name],) * 2}
    return Claim(source, spec, quantity, rival, settings, box, cells, by_cells, rounded)


def read_hypothesis(spec: schema.HypothesisSpec, vocabulary: Vocabulary, groups: Groups) -> Hypothesis:
    cells = [cell for cell in _cells_of(spec.tables, groups) if spec.of in (None, cell.of)]
    if not cells:
        raise InputError("no cell of these tables is of that measure")
    model, steps = cells[0].quantity.model, []
    scope = Scope([*vocabulary.declared, *HYPOTHESIS_NAMES, *(canonical(n) for s in spec.steps for n in s.define)])
    for number, step in enumerate(spec.steps, 1):
        with located(f"steps[{number}]"):
            _cells_of(step.tables, {table: groups[table] for table in spec.tables})
            step = step.model_copy(update={"corner": {vocabulary.name(n): end for n, end in step.corner.items()}})
            if step.reverse:
                where = {vocabulary.variable(name, model): values for name, values in step.reverse.where.items()}
                along = vocabulary.variable(step.reverse.along, model)
                step.reverse = step.reverse.model_copy(update={"along": along, "where": where})
            define = {canonical(name): parse(text, scope) for name, text in step.define.items()}
            formula = parse(step.formula, scope) if step.formula else None
            steps.append(Step(step, formula, define, vocabulary.settings(step.set, model)[0]))
    return Hypothesis(spec, steps)


def read_figure(spec: schema.FigureSpec, vocabulary: Vocabulary) -> Figure:
    models = [vocabulary.model(name) for name in spec.models] or [vocabulary.model(spec.model)]
    renamed = {
        k: {vocabulary.variable(n, models[0]): v for n, v in getattr(spec, k).items()} for k in ("along", "curves")
    }
    spec, settings = spec.model_copy(update=renamed), vocabulary.parameters | vocabulary.stated(spec, models[0])[0]
    quantities = [vocabulary.quantity(spec.of, model, spec.absorbing) for model in models]
    for quantity in quantities:
        vocabulary.require(quantity, [*settings, *spec.along, *spec.curves])
    return Figure(spec, quantities, settings)
