from fractions import Fraction

from hypothesis import strategies as st

from reliability.expressions import tree
from reliability.expressions.tree import Expr
from tests.studies import BUNDLED, bundled, chain

modest = st.integers(1, 40).map(lambda k: Fraction(k, 10))
stiff = st.builds(lambda digits, power: Fraction(digits) * Fraction(10) ** power, st.integers(1, 9), st.integers(-9, 6))


@st.composite
def layouts(draw, most=6):
    """The edges and up states of any chain, reducible or not, that starts in state 0."""
    size = draw(st.integers(2, most))
    pairs = st.tuples(st.integers(0, size - 1), st.integers(0, size - 1)).filter(lambda pair: pair[0] != pair[1])
    edges = [(0, 1), *draw(st.lists(pairs, min_size=size, max_size=3 * size))]
    states = sorted({state for edge in edges for state in edge})
    down = draw(st.lists(st.sampled_from(states[1:]), min_size=1, max_size=2))
    return edges, [state for state in states if state not in down]


def study_of(layout, rename=str, timing=lambda rate: rate, **options):
    """The rate of edge k is the parameter r_k."""
    edges, up = layout
    transitions = [[rename(a), rename(b), timing(f"r_{k}")] for k, (a, b) in enumerate(edges)]
    return chain(transitions, list(map(rename, up)), rename(0), {f"r_{k}": 1 for k in range(len(edges))}, **options)


@st.composite
def random_cases(draw, rates=modest, most=6):
    study = study_of(draw(layouts(most)))
    return study, None, {name: draw(rates) for name in study.parameters}


@st.composite
def paper_cases(draw, names=BUNDLED):
    study = bundled(draw(st.sampled_from(names)))
    point = {name: draw(modest) / (5 if name in ("C", "c", "q") else 1) for name in study.parameters}
    return study, draw(st.sampled_from(study.models)), point


markov_cases = random_cases() | paper_cases(BUNDLED[:4])
cases = random_cases() | paper_cases()

NAMES = ["lambda", "mu_1", "lambda_c", "C", "c", "P_2,1", "Fbar_w", "rate", "e"]
leaves = st.sampled_from(NAMES).map(tree.name) | st.integers(0, 9999).map(lambda k: tree.number(Fraction(k, 100)))


def _nodes(parts):
    several, pair = st.lists(parts, min_size=2, max_size=3), st.tuples(parts, parts)
    return st.one_of(
        several.map(lambda p: Expr("sum", p)),
        several.map(lambda p: Expr("product", p)),
        several.map(lambda p: Expr("call", p, "min")),
        pair.map(lambda p: Expr("quotient", p)),
        st.tuples(parts, leaves | st.integers(-3, 3).map(tree.number)).map(lambda p: Expr("power", p)),
        parts.map(lambda p: Expr("negative", [p])),
        st.builds(lambda p, f: Expr("call", [p], f), parts, st.sampled_from(["exp", "ln", "sqrt"])),
        parts.map(lambda p: tree.series("i", [1], tree.product([tree.name("mu_i"), p]))),
    ).filter(lambda node: node.degree < 1000)


expressions = st.recursive(leaves, _nodes, max_leaves=10)
