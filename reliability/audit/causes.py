"""The simple changes that could lie behind a table, each with what it costs in digits."""

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np

from reliability.audit.values import Truth
from reliability.errors import InputError, ReliabilityError
from reliability.expressions.arithmetic import to_float
from reliability.expressions.printing import numeral
from reliability.fuzzy.numbers import Bell, Setting, Trapezoid, box_at, show
from reliability.models.quantity import Quantity
from reliability.study.contents import Cell

MOST_INPUTS = 150
_ORDINALS = ("first", "second", "third", "fourth")


def digits(change: Any, unit: Any) -> Any:
    """The digits that it takes to name a change of this size in steps of `unit`."""
    return np.log10(1 + 2 * np.abs(change) / unit)


@dataclass(frozen=True)
class Cause:
    """It moves parameters to new `columns`, or gives the `results` outright; one entry for each cell."""

    summary: str
    changes: Mapping[str, str]
    cost: float
    columns: Mapping[str, Any] = field(default_factory=dict)
    results: Any = None
    swap: tuple[str, Setting, Setting] | None = None  # a parameter, its stated value and the one used
    is_local: bool = False  # it need not apply to the cells that are right


@dataclass(frozen=True)
class _Input:
    """One printed input: a parameter's value or one knot, and its weight in each cell's point."""

    name: str
    setting: Setting
    knot: int
    value: Fraction
    weights: Any


class Table:
    """The legible cells of one table, as arrays. A cut's end is taken where the true one lies."""

    def __init__(self, cells: Sequence[Cell], truths: Sequence[Truth]) -> None:
        self.cells, self.truths = cells, truths
        self.true = np.array([to_float(truth.value) for truth in truths])
        self.printed = np.array([to_float(cell.printed.value) for cell in cells if cell.printed])
        units = np.array([to_float(cell.printed.unit) for cell in cells if cell.printed])
        self.units = np.maximum(units, np.abs(self.printed) * 1e-12 + 1e-300)
        names = sorted({name for cell in cells for name in cell.settings})
        self.points = {n: np.array([to_float(truth.point.get(n, 1)) for truth in truths]) for n in names}
        self.names = [n for n in names if not any(n in cell.quantity.model.sizes for cell in cells)]
        self.quantities = list(dict.fromkeys(cell.quantity for cell in cells))
        self.kinds = np.array([self.quantities.index(cell.quantity) for cell in cells])
        self.reach = self.units / 2 + 1e-13 * np.abs(self.printed)
        self.uncut = self.printed + np.where(self.printed < 0, -1, 1) * self.units / 2

    def agrees(self, results: Any, truncated: bool = False) -> Any:
        return np.abs(results - (self.uncut if truncated else self.printed)) <= self.reach

    def predict(self, columns: Mapping[str, Any], cells: Any, formula: Quantity | None = None) -> Any:
        """The results of `cells` at other parameter values; NaN where the model does not admit those."""
        results = np.full(cells.shape, np.nan)
        for kind, quantity in enumerate(self.quantities):
            values = {name: columns.get(name, own[cells]) for name, own in self.points.items()}
            chosen = self.kinds[cells] == kind
            chosen &= quantity.model.chain.admits(values) if quantity.measures else True
            try:
                results[chosen] = (formula or quantity).floats({name: value[chosen] for name, value in values.items()})
            except (ReliabilityError, KeyError):
                continue
        return results

    def inputs(self) -> list[_Input]:
        found: dict[tuple[Any, ...], _Input] = {}
        for position, (cell, truth) in enumerate(zip(self.cells, self.truths, strict=True)):
            for name in (name for name in self.names if name in cell.settings):
                setting, shares = cell.settings[name], [(0, 1.0)]
                knots = _knots(setting)
                if isinstance(setting, Trapezoid):
                    alpha = Fraction(1) if cell.alpha is None else cell.alpha
                    low, high = setting.cut(alpha)
                    up, a = (to_float((truth.point[name] - low) / (high - low)) if high > low else 0.5, float(alpha))
                    last = len(knots) - 1
                    shares = [(0, (1 - up) * (1 - a)), (1, (1 - up) * a), (last - 1, up * a), (last, up * (1 - a))]
                for knot, share in shares:
                    if (key := (name, knot, *map(Fraction.as_integer_ratio, knots))) not in found:
                        found[key] = _Input(name, setting, knot, knots[knot], np.zeros(len(self.cells)))
                    found[key].weights[position] += share
        return sorted((i for i in found.values() if i.weights.any()), key=lambda i: -np.count_nonzero(i.weights))[
            :MOST_INPUTS
        ]


def _knots(setting: Setting) -> tuple[Fraction, ...]:
    return (
        setting.knots if isinstance(setting, Trapezoid) else (setting.centre if isinstance(setting, Bell) else setting,)
    )


def _fit(table: Table, problems: list[tuple[Sequence[_Input], Any, float]]) -> Any:
    """Gauss-Newton on all problems at once. Each has one or two inputs, the cells to fit, and a start."""
    width = max(len(cells) for _, cells, _ in problems)
    cells = np.array([np.resize(cells, width) for _, cells, _ in problems])
    pairs = [(inputs[0], inputs[-1]) for inputs, _, _ in problems]
    weights = np.array([[i.weights[row] for i in pair] for pair, row in zip(pairs, cells, strict=True)])
    weights[[len(inputs) == 1 for inputs, _, _ in problems], 1] = 0
    stated = np.array([[to_float(i.value) for i in pair] for pair in pairs])
    values = np.where(stated == 0, 0.1, stated) * np.array([start for _, _, start in problems])[:, None]
    owners, active = np.array([pair[0].name for pair in pairs]), np.arange(len(problems))
    for _ in range(25):
        trials = values[active] * np.array([[1, 1], [1 + 1e-6, 1], [1, 1 + 1e-6]])[:, None, :]
        shifts = np.einsum("tpk,pkc->tpc", trials - stated[active], weights[active])
        rows = cells[active]
        columns = {n: table.points[n][rows] + shifts * (owners[active] == n)[:, None] for n in set(owners[active])}
        columns = {
            name: np.broadcast_to(columns.get(name, own[rows]), shifts.shape) for name, own in table.points.items()
        }
        results = table.predict(columns, np.broadcast_to(rows, shifts.shape)) / table.units[rows]
        slopes = np.nan_to_num(np.moveaxis(results[1:] - results[0], 0, -1) / 1e-6, posinf=0, neginf=0)
        misses = np.nan_to_num(table.printed[rows] / table.units[rows] - results[0], posinf=0, neginf=0)
        steps = (np.linalg.pinv(slopes, rcond=1e-7) @ misses[..., None])[..., 0]
        values[active] *= np.exp(np.clip(steps, -0.8, 0.8))
        values[active[np.abs(steps).max(axis=1) > 1e4]] = np.nan
        active = active[(np.abs(steps).max(axis=1) > 1e-7) & (np.abs(steps).max(axis=1) <= 1e4)]
        if not len(active):
            break
    values[np.abs(np.log(values / np.where(stated == 0, 0.1, stated))).max(axis=1) > 12] = np.nan  # it ran away
    return values


def _moved(
    table: Table, inputs: Sequence[_Input], values: Sequence[Fraction], cost: float, why: str = ""
) -> Iterator[Cause]:
    name, old = inputs[0].name, inputs[0].setting
    knots, column = list(_knots(old)), table.points[name]
    for moved, value in zip(inputs, values, strict=True):
        knots[moved.knot], column = value, column + moved.weights * to_float(value - moved.value)
    try:
        new = (
            Trapezoid(tuple(knots))
            if isinstance(old, Trapezoid)
            else replace(old, centre=knots[0])
            if isinstance(old, Bell)
            else knots[0]
        )
    except InputError:
        return
    which = " and ".join(_ORDINALS[moved.knot] for moved in inputs)
    why = why or (f"its {which} knot{'s' * (len(inputs) > 1)}" if isinstance(old, Trapezoid) else "")
    shown = show(new)
    summary = f"{name} was {shown} in place of {show(old)}" + f" ({why})" * bool(why)
    if all(value != moved.value for moved, value in zip(inputs, values, strict=True)):
        yield Cause(summary, {name: shown}, cost, {name: column}, swap=(name, old, new))


def other_values(table: Table, bad: Any, good: Any) -> Iterator[Cause]:
    """One value, one knot, or one side of a fuzzy number was different."""
    inputs = [i for i in table.inputs() if i.weights[bad].any()]
    by_place = {(i.name, i.setting, i.knot): i for i in inputs}
    choices: list[Sequence[_Input]] = [[i] for i in inputs]
    for (name, setting, knot), first in by_place.items():
        if knot in (0, len(_knots(setting)) - 2) and (name, setting, knot + 1) in by_place:
            choices.append([first, by_place[name, setting, knot + 1]])
    # Few inputs touch only wrong cells, so picking one of those says less than picking any.
    confined = [not any(i.weights[good].any() for i in choice) for choice in choices]
    prices = [math.log10(sum(confined) if is_confined else len(choices)) for is_confined in confined]
    worth, problems, asked = digits(table.printed - table.true, table.units), [], list[float]()
    for choice, price in zip(choices, prices, strict=True):
        touched = [np.flatnonzero(bad & (i.weights > 0)) for i in choice]
        ranked = [cells[np.argsort(-worth[cells], kind="stable")] for cells in touched]
        if len(choice) == 2:
            problems.append((choice, np.concatenate([cells[:3] for cells in ranked]), 1.0))
        else:
            first, best = choice[0], ranked[0]
            problems += [(choice, best[:1], 1.0), (choice, best[:1], 0.2), (choice, best[len(best) // 2 :][:1], 1.0)]
            for power in (-3, -2, -1, 1, 2, 3):
                yield from _moved(
                    table, choice, [first.value * Fraction(10) ** power], price + 0.6, "a zero lost or gained"
                )
        asked += [price] * (len(problems) - len(asked))
    seen = set()
    for (choice, _, _), price, fitted in zip(problems, asked, _fit(table, problems) if problems else (), strict=True):
        for places in itertools.product(range(4), repeat=len(choice)):
            short = [Decimal(f"{value:.{place}e}").normalize() for value, place in zip(fitted, places, strict=False)]
            if (key := (*map(id, choice), *short)) not in seen and all(value.is_finite() for value in short):
                seen.add(key)
                steps = [10.0 ** int(value.as_tuple().exponent) for value in short]
                spent = [
                    digits(float(v) - to_float(i.value), step) for v, i, step in zip(short, choice, steps, strict=True)
                ]
                yield from _moved(table, choice, list(map(Fraction, short)), price + sum(max(0.5, s) for s in spent))


def misread_parameters(table: Table) -> Iterator[Cause]:
    """A mean used as a rate, a slipped decimal point in a whole column, or two parameters swapped."""
    names, points = table.names, table.points
    price = math.log10(len(names) or 1)

    def now(name: str, column: Any, formula: str) -> str:
        return numeral(column[0]) if np.all(column == column[0]) else formula

    for name in names:
        yield Cause(
            f"1/{name} was used for {name} (a mean for a rate)",
            {name: now(name, 1 / points[name], f"1/{name}")},
            price,
            {name: 1 / points[name]},
        )
        for scale in (0.01, 0.1, 10, 100) if np.ptp(points[name]) else ():
            summary = f"every value of {name} was {scale} times the stated one (a zero lost or gained)"
            yield Cause(summary, {name: f"{scale}*{name}"}, price + 0.6, {name: points[name] * scale})
    for a, b in itertools.combinations(names[:40], 2):
        changes = {a: now(a, points[b], b), b: now(b, points[a], a)}
        yield Cause(f"{a} and {b} were swapped", changes, 2 * price, {a: points[b], b: points[a]})
        means = {name: 1 / points[name] for name in (a, b)}
        changes = {name: now(name, column, f"1/{name}") for name, column in means.items()}
        yield Cause(f"1/{a} and 1/{b} were used (means for rates)", changes, 2 * price + 0.1, means)


def wrong_corners(table: Table) -> Iterator[Cause]:
    boxes = [box_at(cell.settings, cell.alpha) if cell.end and cell.alpha is not None else {} for cell in table.cells]
    fuzzy = [name for name in table.names if any(len(set(box.get(name, ()))) > 1 for box in boxes)]
    upper = np.array([cell.end == "upper" for cell in table.cells])
    ends = {
        name: np.array(
            [list(map(to_float, box.get(name, (own, own)))) for box, own in zip(boxes, table.points[name], strict=True)]
        )
        for name in fuzzy
    }
    for corner in itertools.product((False, True), repeat=len(fuzzy)) if 0 < len(fuzzy) <= 10 else ():
        sides = {name: "upper" if high else "lower" for name, high in zip(fuzzy, corner, strict=True)}
        columns = {
            n: np.where(upper != high, ends[n][:, 1], ends[n][:, 0]) for n, high in zip(fuzzy, corner, strict=True)
        }
        listed = ", ".join(f"{name} {side}" for name, side in sides.items())
        summary = f"lower ends were taken at the corner ({listed}) and upper ends at the opposite one"
        yield Cause(summary, {"corner": listed}, len(fuzzy) * math.log10(2), columns)


def printed_formulas(table: Table, formulas: Mapping[str, tuple[Quantity, Quantity]]) -> Iterator[Cause]:
    """`formulas` has, by id, each misprinted formula and the quantity that it is meant to be."""
    for name, (printed, meant) in formulas.items():
        if meant in table.quantities:
            results = table.predict({}, np.arange(len(table.cells)), printed)
            results = np.where(table.kinds == table.quantities.index(meant), results, table.true)
            yield Cause(
                f"the numbers come from {name} as printed",
                {"formula": name},
                math.log10(len(formulas)),
                results=results,
            )


def complements(table: Table) -> Iterator[Cause]:
    """The unavailability printed for the availability, or the like."""
    if np.all((table.true >= 0) & (table.true <= 1)):
        yield Cause("the results are one minus the measure", {"printed": "1 - printed"}, 1, results=1 - table.true)


def wrong_order(table: Table) -> Iterator[Cause]:
    """Rows or columns reversed, or shifted by one."""
    labels = [{**cell.labels, "alpha": cell.alpha, "end": cell.end, "of": cell.quantity} for cell in table.cells]
    axes = [key for key in dict.fromkeys(k for row in labels for k in row) if len({row.get(key) for row in labels}) > 1]
    for axis in [*axes, "rows"] if len(labels) > 1 else ():
        lines: dict[Any, list[int]] = {}
        for position, row in enumerate(labels):
            lines.setdefault(tuple(value for key, value in row.items() if axis not in (key, "rows")), []).append(
                position
            )
        for how, shift in (("in reverse order", 0), ("shifted up by one", -1), ("shifted down by one", 1)):
            results = table.true.copy()
            for line in lines.values():
                results[line] = np.roll(table.true[line], shift) if shift else table.true[line][::-1]
            what = "the rows" if axis == "rows" else f"the results along {axis}"
            yield Cause(
                f"{what} are {how}",
                {"order": f"{axis} {how}"},
                math.log10(3 * len(axes) + 3),
                results=results,
                is_local=True,
            )
