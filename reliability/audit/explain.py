"""The search for what lies behind numbers that do not reproduce, guarded against coincidence.

A cause earns, for each wrong number that it reproduces, the digits that chance would have had to supply.
It spends the digits that it takes to state it and to say which of the wrong numbers it is for. It is
reported only if it earns MARGIN digits more than it spends, spoils no number that was right, and
reproduces at least half of the wrong ones that it moves.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from reliability.audit import causes, edits, values
from reliability.audit.causes import Cause, Table, digits
from reliability.audit.findings import Explanation
from reliability.audit.identity import Domain, compare
from reliability.audit.shapes import LEVELS, cut_formula
from reliability.errors import ReliabilityError
from reliability.expressions.arithmetic import to_float
from reliability.fuzzy.numbers import nominal
from reliability.models.quantity import Quantity
from reliability.study.contents import Cell, Formula
from reliability.study.printed import Printed

MARGIN = 2.5
MOST_CELLS, MOST_STATES = 5000, 300


def _results(table: Table, found: Sequence[Cause], sample: Any = None) -> Iterator[Any]:
    """Each cause's results; if `sample` is a mask, only for a dozen of the cells in it that the cause moves."""
    size, batch = len(table.cells), max(1, 50_000 // len(table.cells))
    for start in range(0, len(found), batch):
        group = found[start : start + batch]
        columns = {
            name: np.array([cause.columns.get(name, own) for cause in group]) for name, own in table.points.items()
        }
        moved = np.any([columns[name] != own for name, own in table.points.items()], axis=0) if columns else False
        moved, results = np.broadcast_to(moved, (len(group), size)), np.tile(table.true, (len(group), 1))
        if sample is not None:
            ranks = np.cumsum(moved := moved & sample, axis=1)
            moved = moved & (ranks * 12 % np.maximum(ranks[:, -1:], 1) < 12)
        results[moved] = table.predict({name: column[moved] for name, column in columns.items()}, np.nonzero(moved)[1])
        yield from (row if cause.results is None else cause.results for cause, row in zip(group, results, strict=True))


def _surplus(table: Table, cause: Cause, explained: Any, touched: Any) -> float:
    _, distinct = np.unique(table.printed[explained], return_index=True)  # a repeated number is no new evidence
    error = np.minimum(np.abs(table.printed - table.true), 5 * np.abs(table.printed))  # it has only so many digits
    earned = digits(error, table.units)[explained][distinct].sum()
    return float(earned - cause.cost - math.log10(math.comb(int(touched.sum()), int(explained.sum()))))


def _digit_slips(table: Table, bad: Any) -> Iterator[Cause]:
    for position in np.flatnonzero(bad).tolist():
        printed = table.cells[position].printed
        if printed and printed.unit and printed.text.replace(".", "").isdigit() and 0 < table.true[position] < 1e30:
            places = len(printed.text.partition(".")[2])
            options = [f"{table.true[position]:.{max(places + more, 0)}f}" for more in (0, 1, -1)]
            for right in (text for text in options if edits.is_digit_slip(printed.text, text)):
                results = np.where(np.arange(len(bad)) == position, table.printed, table.true)
                cost = math.log10(10 * len(printed.text.replace(".", "")) * bad.sum())
                yield Cause(f"one digit slipped: {printed.text} for {right}", {"printed": right}, cost, results=results)
                break


def _recomputed(table: Table, cause: Cause, results: Any) -> Any:
    """With a fuzzy number changed, an extreme may lie elsewhere in the box; so find it again."""
    results = results.copy()
    for position, cell in enumerate(table.cells):
        if cause.swap and cell.end and cell.settings.get(cause.swap[0]) == cause.swap[1]:
            try:
                changed = replace(cell, settings={**cell.settings, cause.swap[0]: cause.swap[2]}, printed=None)
                results[position] = to_float(values.truth_of(changed).value)
            except ReliabilityError:
                results[position] = np.nan
    return results


def _search(
    table: Table, bad: Any, formulas: Mapping[str, tuple[Quantity, Quantity]]
) -> Iterator[tuple[Cause, Any, Any]]:
    """Accepted causes, each with the wrong cells that it accounts for and all that it reproduces."""
    good = table.agrees(table.true) & ~bad
    found = [*causes.other_values(table, bad, good), *causes.misread_parameters(table), *causes.wrong_corners(table)]
    found += [*causes.printed_formulas(table, formulas), *causes.wrong_order(table), *causes.complements(table)]
    screened = zip(found, _results(table, found, bad), strict=True)
    found = [
        cause for cause, results in screened if ((table.agrees(results) | table.agrees(results, True)) & bad).any()
    ]
    options = [
        (c, results, cut_off)
        for c, results in zip(found, _results(table, found), strict=True)
        for cut_off in (False, True)
    ]

    def rated(cause: Cause, results: Any, cut_off: bool) -> tuple[float, Any, Any]:
        agreeing, touched = table.agrees(results, cut_off), results != table.true
        spoils = (good & touched & ~agreeing).any() and not cause.is_local
        explained, moved = agreeing & bad, (touched | agreeing) & bad
        # Round parameters can hit a few round results exactly, which counting digits would overrate.
        misses_most = 2 * explained.sum() < moved.sum() and not cause.is_local
        surplus = _surplus(table, cause, explained, moved) - 0.5 * cut_off
        return -np.inf if spoils or misses_most else surplus, agreeing & bad, agreeing | good

    slips_added = False
    while bad.any():
        ratings = [rated(*option) for option in options]
        accepted = [i for i, (surplus, _, _) in enumerate(ratings) if surplus >= MARGIN]
        if not accepted:
            if slips_added:
                return
            options, slips_added = [(cause, cause.results, False) for cause in _digit_slips(table, bad)], True
            continue
        cause, results, cut_off = options.pop(max(accepted, key=lambda i: ratings[i][0]))
        surplus, explained, agreeing = rated(cause, _recomputed(table, cause, results), cut_off)
        if surplus >= MARGIN:
            if cut_off:
                changes = {**cause.changes, "rounding": "truncated"}
                cause = replace(cause, summary=cause.summary + ", and the results were cut off", changes=changes)
            yield cause, explained, agreeing
            bad = bad & ~explained


def explain_cells(
    rows: Sequence[tuple[Cell, values.Truth, str]], formulas: Mapping[str, tuple[Quantity, Quantity]]
) -> list[Explanation]:
    """`rows` has each legible cell of one table, with its true value and its verdict."""
    usable = [
        (c, t, v) for c, t, v in rows if c.printed and not c.index and math.inf not in (c.printed.value, abs(t.value))
    ]
    bad = np.array([verdict == "discrepant" for _, _, verdict in usable])
    if (
        not bad.any()
        or len(usable) > MOST_CELLS
        or any(len(c.quantity.model.chain.states) > MOST_STATES for c, _, _ in usable)
    ):
        return []
    cells = [cell for cell, _, _ in usable]
    with np.errstate(all="ignore"):
        found = list(_search(Table(cells, [truth for _, truth, _ in usable]), bad, formulas))
    return [
        Explanation(
            cells[0].group, cause.summary, cause.changes, int(agreeing.sum()), len(rows), "search",
            [cells[position].source.id for position in np.flatnonzero(explained)],
        )
        for cause, explained, agreeing in found
    ]  # fmt: skip


def explain_side(formula: Formula, printed: Quantity) -> list[Explanation]:
    """A misprinted side of a membership function may be the right one for other knots."""
    settings = {name: formula.settings[name] for name in formula.truth.names}
    blank = Cell(formula.source, formula.source.id, False, "", formula.truth, settings, None, end=formula.spec.end)
    try:
        numbers = [Fraction(printed.value(nominal(formula.settings) | {"alpha": alpha})) for alpha in LEVELS[:5]]
        cells = [
            replace(blank, alpha=a, printed=Printed("", n, abs(n) / 10**8))
            for a, n in zip(LEVELS, numbers, strict=False)
        ]
        table = Table(cells, [values.truth_of(cell) for cell in cells])
    except (ReliabilityError, OverflowError):
        return []
    with np.errstate(all="ignore"):
        found = [cause for cause, _, agreeing in _search(table, ~table.agrees(table.true), {}) if agreeing.all()]
    for cause in found:
        side = cause.swap and cut_formula(
            formula.truth, settings | {cause.swap[0]: cause.swap[2]}, str(formula.spec.end)
        )
        centre = nominal(formula.settings)
        domain = Domain(formula.truth.model, (*centre.items(), ("alpha", Fraction(1, 2))), frozenset(centre))
        identical = side and compare(printed, side, domain).verdict == "verified"
        summary = cause.summary + (
            "; the formula is then identical" if identical else "; it then agrees to eight digits"
        )
        return [Explanation(formula.source.id, summary, cause.changes, 1, 1, "search", [formula.source.id])]
    return []
