"""Printed kernels, survival terms and renewal equations of a semi-Markov model."""

from collections.abc import Iterator
from typing import Any

from reliability.audit import changes
from reliability.audit.equations import repaired
from reliability.audit.findings import Finding, Trees, finding
from reliability.errors import NotExact
from reliability.expressions import tree
from reliability.expressions.printing import plain
from reliability.expressions.rational import Field, Rational
from reliability.expressions.tree import Expr
from reliability.fuzzy.numbers import nominal
from reliability.models import kernels
from reliability.models.chain import Chain
from reliability.study.contents import Line, Source, System
from reliability.study.vocabulary import Vocabulary


def check(system: System, vocabulary: Vocabulary) -> Iterator[Finding]:
    chain, first = system.model.chain, dict[str, Expr | None]()
    for line in system.lines:
        printed = tree.define(line.equations[0].parts[1], kernels.definitions(chain)) if line.equations else None
        first.setdefault(str(line.of), printed)
        yield _line(line, printed, system)
    for index, race in chain.races.items():
        state = chain.states[index]
        row = [f"q_{state},{chain.states[target]}" for target, _ in race]
        if all(symbol in first for symbol in (*row, f"Z_{state}")):
            densities = [first[symbol] for symbol in first if symbol.startswith(f"q_{state},")]
            origins = [line.source.origin for line in system.lines if line.of in row and line.source.origin]
            source = Source(
                f"{system.source.id}, row {state}", f"the kernels from state {state}", origin=next(iter(origins), None)
            )
            yield _row(source, densities, first[f"Z_{state}"], system, vocabulary)


def _forms(*exprs: Expr, extra: tuple[str, ...] = ()) -> list[Rational]:
    field = Field([*extra, *(name for expr in exprs for name in expr.names)])
    return [field.evaluate(expr, field.symbols) for expr in exprs]


def _same(a: Expr, b: Expr) -> bool:
    try:
        first, second = _forms(a, b)
    except (NotExact, ZeroDivisionError):
        return False
    return first == second


def _same_written_out(printed: Expr, truth: Expr, chain: Chain) -> bool:
    """For a renewal equation that has the clocks' own symbols in place of a q or a Z."""
    own = {name for clock in kernels.clocks_of(chain) for name in (clock.symbol, kernels.survival(clock))}
    names = (printed.names | truth.names) - own
    meanings = {name: kernels.truth(chain, name) for name in names if name[0] in "qZ"}
    return bool(printed.names & own) and _same(tree.substitute(printed, meanings), tree.substitute(truth, meanings))


def _line(line: Line, printed: Expr | None, system: System) -> Finding:
    chain, symbol = system.model.chain, str(line.of)
    truth = kernels.truth(chain, symbol)

    def whole(right: Expr) -> Expr:
        return Expr("equation", [tree.name(symbol), changes.detached(right)])

    details: dict[str, Any] = {"model": system.model.name, "derived": plain(whole(truth))}
    if printed is None:
        details["_trees"] = Trees(None, whole(truth))
        return finding(line.source, "equation", "unreadable", "It is missing from the copy, or damaged.", **details)
    if _same(printed, truth) or (symbol[0] in "AR" and _same_written_out(printed, truth, chain)):
        return finding(
            line.source, "equation", "verified", "It is the model's.", **details, _trees=Trees(whole(printed))
        )
    extra, missing = (", ".join(plain(tree.name(n)) for n in sorted(names)) for names in (
        changes.detached(printed).names - truth.names, truth.names - changes.detached(printed).names
    ))  # fmt: skip
    message = (
        f"The model has {plain(truth)}."
        + f" {extra} should not be there." * bool(extra)
        + f" It lacks {missing}." * bool(missing)
    )
    state = symbol.partition("_")[2]
    if symbol[0] in "AR" and f"Z_{state}" in printed.names - truth.names:
        message += f" The Z term counts the failed state {state} as up."
    symbols = [tree.name(name) for name in sorted(truth.names | printed.names)]
    better = repaired(printed, truth, symbols, lambda candidate: _same(candidate, truth))
    details |= changes.described(whole(printed), whole(truth), {"": (whole(printed), whole(better))} if better else {})
    return finding(line.source, "equation", "discrepant", message, **details)


def _row(
    source: Source, densities: list[Expr | None], survival: Expr | None, system: System, vocabulary: Vocabulary
) -> Finding:
    """The kernels of a row add up to -Z'. Since Z falls from one to zero, they then integrate to one."""
    model = system.model
    if survival is None or None in densities:
        return finding(
            source, "equation", "unreadable", "A term of this row is missing from the copy.", model=model.name
        )
    total = tree.total(filter(None, densities))
    if _is_density_of(total, survival, model.chain):
        return finding(source, "equation", "verified", "The row sums to one and agrees with its Z.", model=model.name)
    area = kernels.integral(model.chain, total, nominal(vocabulary.parameters))
    message = "The row does not agree with its Z" + (
        "." if area is None else f", and at the study's values sums to {area:.6f}."
    )
    return finding(source, "equation", "discrepant", message, model=model.name, computed=area)


def _is_density_of(total: Expr, survival: Expr, chain: Chain) -> bool:
    densities = {kernels.survival(clock): clock.symbol for clock in kernels.clocks_of(chain)}
    try:
        density, alive = _forms(total, survival, extra=(*densities, *densities.values()))
    except (NotExact, ZeroDivisionError):
        return False
    field = alive.field
    falls = field.total([alive.derivative(name) * field.symbols[symbol] for name, symbol in densities.items()])
    ends = [tree.substitute(survival, dict.fromkeys(densities, tree.number(k))) for k in (0, 1)]
    return density == falls and all(_same(end, tree.number(k)) for k, end in enumerate(ends))
