"""Printed state equations: whether each is the model's, and whether together they conserve probability."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cache
from typing import Any

import numpy as np

from reliability.audit import changes, edits, repair
from reliability.audit.findings import Finding, Trees, finding
from reliability.audit.identity import Comparison, Domain, compare
from reliability.errors import ReliabilityError
from reliability.expressions import tree
from reliability.expressions.arithmetic import FLOATS
from reliability.expressions.printing import plain
from reliability.expressions.rational import Field, Rational
from reliability.expressions.tree import Expr
from reliability.fuzzy.numbers import nominal
from reliability.models import flows
from reliability.models.quantity import Quantity
from reliability.models.solver import Solver
from reliability.study.contents import Line, System
from reliability.study.vocabulary import Vocabulary

Terms = dict[str, Rational]


def repaired(printed: Expr, target: Expr, symbols: Sequence[Expr], is_right: Callable[[Expr], bool]) -> Expr | None:
    """The smallest repair that gives `printed` the value of `target`, with every name taken as free."""
    names = sorted(printed.names.union(target.names, *(symbol.names for symbol in symbols)))
    random = np.random.default_rng(0)
    values = {name: random.uniform(0.3, 0.9, len(symbols) + 4) for name in names}
    required = FLOATS.evaluate(target, values) + np.zeros(len(symbols) + 4)
    search = repair.Search(printed, values, required, symbols, target.walk())
    return next((candidate for count in (1, 2) for candidate in search.candidates(count) if is_right(candidate)), None)


class SystemAudit:
    def __init__(self, system: System, vocabulary: Vocabulary) -> None:
        self.system, self.vocabulary, model = system, vocabulary, system.model
        self.symbols = list(model.symbols.values())
        centre = nominal(vocabulary.parameters) | {model.time: Fraction(1), model.frequency: Fraction(1)}
        self.domain = Domain(model, tuple(centre.items()), frozenset(model.sizes))
        self.field = Field([*centre, *self.symbols, *(symbol + "'" for symbol in self.symbols)])
        self.solver = Solver(model.chain, system.absorbing, self.field.values(self.domain.fixed), self.field)
        self._true_terms = cache(self._derive_terms)
        self.flows: list[flows.Flow] = []
        self.is_standard = True  # every line so far is meant as one state's equation

    def findings(self) -> Iterator[Finding]:
        for line in self.system.lines:
            try:
                yield self._line(line)
            except ReliabilityError as error:
                yield finding(line.source, "equation", "undecided", f"It could not be checked: {error}.")
        if self.is_standard and sorted(flow.state for flow in self.flows) == sorted(self.symbols):
            leaks = flows.leaks(self.flows, self.field)
            message = f"Probability is not conserved: {'; '.join(leaks)}." if leaks else "Probability is conserved."
            source = replace(self.system.source, printed="the system as a whole")
            yield finding(
                source, "equation", "discrepant" if leaks else "verified", message, model=self.system.model.name
            )

    def _inflows(self, symbol: str) -> Terms:
        """The coefficient of each probability in the rate of change of `symbol`."""
        state, self.field.work = self.symbols.index(symbol), 0
        terms = {self.symbols[i]: rate for (i, j), rate in self.solver.rates.items() if j == state}
        leaving = [rate for (i, _), rate in self.solver.rates.items() if i == state]
        return ({symbol: -self.field.total(leaving)} if leaving else {}) | terms

    def _left_side(self, symbol: str) -> Expr:
        if self.system.form != "laplace":
            return tree.name(symbol + "'") if self.system.form == "differential" else tree.number(0)
        starts = self.symbols.index(symbol) == self.system.model.chain.initial
        transformed = tree.product([tree.name(self.system.model.frequency), tree.name(symbol)])
        return tree.total([transformed] + [tree.number(-1)] * starts)

    def _derived(self, symbol: str) -> Expr:
        terms = [edits.times(rate.expression(), tree.name(name)) for name, rate in self._inflows(symbol).items()]
        return Expr("equation", [self._left_side(symbol), tree.total(terms)])

    def _terms(self, equation: Expr) -> Terms:
        sizes = {name: tree.number(size) for name, size in self.domain.fixed.items()}
        return flows.coefficients(tree.substitute(equation, sizes), self.symbols, self.field)

    def _derive_terms(self, symbol: str) -> Terms:
        terms = self._terms(self._left_side(symbol))
        for name, rate in self._inflows(symbol).items():
            terms[name] = terms.get(name, self.field.number(0)) - rate
        return terms

    def _closest(self, terms: Terms, of: str | None) -> tuple[str, Rational, int]:
        """The state whose equation has most terms in common, the factor between them, and how many."""
        frequency, options = self.system.model.frequency, []
        terms_of = flows.cleared(terms, frequency)
        leads = [n.rstrip("'") for n, value in terms_of.items() if n and (n[-1] == "'" or frequency in value.names())]
        for symbol in [of] if of else leads or [name for name in terms if name]:
            ratios = [terms[name] / value for name, value in self._true_terms(symbol).items() if name in terms]
            options += [(symbol, ratio, ratios.count(ratio)) for ratio in ratios]
        fallback = (of or self.symbols[0], self.field.number(1), 0)
        return max(options, key=lambda o: o[2] + 1.5 * (o[1].constant() in (1, -1)), default=fallback)

    def _line(self, line: Line) -> Finding:
        model = self.system.model.name
        if not line.equations:
            derived = self._derived(str(line.of))
            details: dict[str, Any] = {"derived": plain(derived), "_trees": Trees(None, derived), "model": model}
            return finding(line.source, "equation", "unreadable", "The copy is too damaged to read.", **details)
        results = [self._equation(line, equation) for equation in line.equations]
        return next((result for result in results if result.verdict != "verified"), results[0])

    def _equation(self, line: Line, equation: Expr) -> Finding:
        terms, zero = self._terms(equation), self.field.number(0)
        if not set(terms) - {""}:  # an initial condition
            start = self._on_solution(equation, self.system.form)
            message = start.message if terms else "It holds for the model."
            return finding(line.source, "equation", start.verdict, message, model=self.system.model.name)
        symbol, scale, _ = self._closest(terms, line.of)
        true, left = self._true_terms(symbol), self._terms(self._left_side(symbol))
        wrong = [n for n in dict.fromkeys([*terms, *true]) if terms.get(n, zero) != scale * true.get(n, zero)]
        rates = {name: left.get(name, zero) - value / scale for name, value in terms.items() if name in self.symbols}
        flow = flows.Flow(line.source.id, symbol, {name: rate for name, rate in rates.items() if rate})
        details: dict[str, Any] = {"model": self.system.model.name, "_trees": Trees(equation)}
        if not wrong:
            self.flows.append(flow)
            return finding(line.source, "equation", "verified", "It is the model's equation.", **details)
        # It is no single state's equation, but it may still be true: a sum of several, or Σ P = 1.
        comparison = self._on_solution(equation, self.system.form)
        is_steady = self._may_be_steady(line, equation)
        if is_steady and comparison.verdict != "verified":
            comparison = self._on_solution(equation, "balance")
        is_total = "" in terms and (
            self.system.form == "balance" or all(terms.get(name) == terms.get(symbol) for name in self.symbols)
        )
        if comparison.verdict != "discrepant":
            self.is_standard &= is_total or is_steady
            message = "It holds for the model's solution." if comparison.verdict == "verified" else comparison.message
            return finding(line.source, "equation", comparison.verdict, message, **details)
        details["counterexample"] = comparison.counterexample
        if is_steady or is_total:
            return finding(line.source, "equation", "discrepant", comparison.message, **details)
        self.flows.append(flow)
        faults = []
        for name in wrong:
            pair = terms.get(name, zero) / scale, true.get(name, zero)
            mine, theirs = (plain((left.get(name, zero) - value).expression()) for value in pair)
            what = f"coefficient of {plain(tree.name(name))}" if name else "constant term"
            briefly = f"off by {plain((pair[1] - pair[0]).expression())}" if len(mine + theirs) > 100 else ""
            faults.append(f"the {what} is " + (briefly or f"{mine} where the model has {theirs}"))
        message = f"As the rate of change of {plain(tree.name(symbol))}, {'; '.join(faults)}. {comparison.message}"
        derived, wanted = self._derived(symbol), {name: scale * value for name, value in true.items()}
        names = [
            name for name, _ in self.domain.centre if name in self.system.model.names | derived.names | equation.names
        ]
        symbols = [tree.name(name) for name in (*names, *self.symbols)]

        def is_right(candidate: Expr) -> bool:
            try:
                return self._terms(candidate) == wanted
            except ReliabilityError:
                return False

        better = repaired(equation, tree.product([scale.expression(), derived]), symbols, is_right)
        edit = {"": (changes.detached(equation), changes.detached(better))} if better else {}
        details |= changes.described(equation, derived, edit) | {"derived": plain(derived)}
        return finding(
            line.source, "equation", "discrepant", message + " No small repair was found." * (not better), **details
        )

    def _may_be_steady(self, line: Line, equation: Expr) -> bool:
        """Whether it is a line with no sign of time, in a system of differential or Laplace equations."""
        return (
            self.system.form != "balance"
            and flows.form_of(equation, self.system.model.frequency) == "balance"
            and not re.search(r"\(\s*[ts]\s*\)", line.source.reading or line.source.printed)
        )

    def _on_solution(self, equation: Expr, form: str) -> Comparison:
        system = self.system
        domain = {"differential": "time", "laplace": "laplace"}.get(form, "limit")
        meanings = self.vocabulary.state_symbols(system.model, domain)
        left, right = (Quantity(system.model, tree.define(side, meanings), system.absorbing) for side in equation.parts)
        comparison = compare(left, right, self.domain, ("the true probabilities make its left side", "its right"))
        used = [Quantity(system.model, meanings[name], system.absorbing) for name in equation.names & set(meanings)]
        point = self.domain.points("small")[0]
        if comparison.verdict == "verified" and len(used) < len(self.symbols) and not all(q.value(point) for q in used):
            return Comparison("undecided", "It is not the model's equation, and holds only with probabilities of zero.")
        return comparison
