"""Printed formulas and systems of equations."""

import re
from dataclasses import replace
from fractions import Fraction

from reliability.errors import InputError, Problems, located, unknown
from reliability.expressions import tree
from reliability.expressions.names import Scope, canonical
from reliability.expressions.parse import parse
from reliability.expressions.printing import plain
from reliability.fuzzy.numbers import Trapezoid
from reliability.models import flows, kernels
from reliability.study import schema
from reliability.study.contents import Formula, Line, Source, System
from reliability.study.models import tag_of
from reliability.study.vocabulary import Vocabulary, in_step


def read_formula(spec: schema.FormulaSpec, vocabulary: Vocabulary) -> Formula:
    model = vocabulary.model(spec.model)
    with located("of"):
        truth = vocabulary.quantity(spec.of, model, spec.absorbing)
    at = vocabulary.stated(spec, model)[0]
    settings = vocabulary.parameters | at
    vocabulary.check_settings(model, settings)
    domain = next((measure.domain for measure in truth.measures.values()), "limit")
    symbols = vocabulary.state_symbols(model, domain)
    variables = [*(truth.names - set(vocabulary.parameters)), *["alpha"] * bool(spec.end)]
    scope = Scope([*vocabulary.declared, *variables], timed=[name for name in symbols if name[-1] != "'"])
    if spec.end:
        vocabulary.require(truth, settings)
        if "alpha" in vocabulary.declared or not all(
            isinstance(settings[n], Fraction | Trapezoid) for n in truth.names
        ):
            raise InputError("end: a formula in alpha needs triangles or trapezoids, and no parameter called alpha")
    if (spec.under or spec.scale) and not spec.part:
        raise InputError("`under` and `scale` are for a formula with `part`")
    with located("reading" if spec.reading else "printed"):
        text = spec.reading or spec.printed
        # A pasted formula often comes with its name and a step or two, as in MTTF = ... = ...
        members = re.split(r"=(?![^{}]*\})", text)
        text = members[-1].rjust(len(text)) if not re.search(r"[+/]|sum|frac|∑", members[0]) else text
        printed = None if spec.unreadable else parse(text, scope)
        used = tree.define(printed, vocabulary.definitions).names if printed else frozenset()
        for name in sorted(used - {*vocabulary.declared, *variables, *symbols}):
            raise InputError(f"{name} has no meaning in a formula for {spec.of}")
    with located("correction"):
        correction = {canonical(key): parse(text, scope) for key, text in spec.correction.items()}
        for name in (name for name in correction if name not in vocabulary.declared or name in vocabulary.parameters):
            raise unknown("definition", name, vocabulary.definitions)
    fixed = frozenset(name for name, value in at.items() if isinstance(value, Fraction)) | frozenset(model.sizes)
    names = [canonical(name) if name else None for name in (spec.defines, spec.under)]
    scale = vocabulary.read(spec.scale, variables) if spec.scale else None
    return Formula(Source.of(spec), spec, truth, settings, fixed, printed, names[0], names[1], scale, correction)


def read_system(spec: schema.SystemSpec, vocabulary: Vocabulary) -> System:
    model, problems, lines = vocabulary.model(spec.model), Problems(), []
    is_kernel = spec.form == "kernel" or (spec.form is None and model.chain.has_clocks)
    if is_kernel:
        scope = kernels.scope(model.chain)
    elif model.chain.has_clocks:
        raise InputError("a semi-Markov model has kernels and renewal equations, not state equations")
    else:
        names = [*vocabulary.parameters, *vocabulary.definitions, model.frequency]
        first = model.symbols[model.chain.states[model.chain.initial]]
        scope = Scope(names, timed=model.symbols.values(), at_start=lambda name: int(name == first))
    for number, line in enumerate(spec.lines, 1):
        with problems.at(f"lines[{number}]" + f' "{line.id}"' * bool(line.id)):
            of = line.of and scope.find(canonical(line.of))
            if (line.of or line.unreadable) and not (of and scope.is_timed(of)):
                raise InputError("`of` must name the symbol whose equation this is")
            copies = [] if line.unreadable else list(in_step(line.each))
            equations = [parse(line.reading or line.printed, scope, indices, equation=True) for indices in copies]
            name = f"line {number}"
            if is_kernel:
                of = of or kernels.subject(equations[0])
                name = plain(tree.name(of))
                kernels.truth(model.chain, of)
            else:
                equations = [tree.define(equation, vocabulary.definitions) for equation in equations]
                for stray in sorted({n.rstrip("'") for e in equations for n in e.names} - set(scope.names)):
                    raise InputError(f"a definition brings in {stray}, which has no meaning here")
            tag = tag_of(line.printed)
            source = replace(Source.of(line), id=line.id or (f"eq. {tag}" if tag else f"{spec.id}, {name}"))
            lines.append(Line(replace(source, origin=line.origin or spec.origin), equations, of))
    problems.check()
    forms = {flows.form_of(equation, model.frequency) for line in lines for equation in line.equations}
    form = (
        "kernel" if is_kernel else spec.form or next((f for f in ("differential", "laplace") if f in forms), "balance")
    )
    if forms - {form, "balance"} and not is_kernel:
        raise InputError("the lines mix differential, Laplace and balance equations; give each form its own entry")
    return System(Source(spec.id, "", None, spec.note, spec.origin), model, spec.absorbing, form, lines)
