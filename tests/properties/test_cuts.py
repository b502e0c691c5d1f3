from fractions import Fraction

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.properties.strategies import layouts, modest, study_of
from tests.studies import BUNDLED, bundled, chain

levels = st.lists(st.integers(1, 10).map(lambda k: Fraction(k, 10)), min_size=2, max_size=2).map(sorted)
knots = st.lists(modest, min_size=3, max_size=4).map(sorted)


def check(study, measure, at, model, alphas):
    wide, narrow = (study.cut(measure, alpha, at, model=model) for alpha in alphas)
    slack = 1 + 1e-9
    assert wide.lower <= narrow.lower * slack and narrow.lower <= narrow.upper <= wide.upper * slack
    sides = {name: study.cut(name, alphas[0], at) for name in study.parameters}
    random = np.random.default_rng(0)
    points = {
        name: np.clip(random.uniform(-0.3, 1.3, 500), 0, 1) * (c.upper - c.lower) + c.lower for name, c in sides.items()
    }
    values = study.solve(measure, points, model=model)
    assert wide.lower <= values.min() * slack and values.max() <= wide.upper * slack
    for end, point in ((wide.lower, wide.lower_at), (wide.upper, wide.upper_at)):
        assert np.isclose(study.solve(measure, point, model=model), end, rtol=1e-9)
    return wide


@settings(max_examples=20)
@given(st.sampled_from(BUNDLED), st.sampled_from(["mttf", "availability"]), levels, st.data())
def test_the_papers_cuts_are_nested_and_hold_their_box(name, measure, alphas, data):
    study = bundled(name)
    check(study, measure, {}, data.draw(st.sampled_from(study.models)), alphas)


@given(layouts(5), st.sampled_from(["mttf", "availability"]), levels, st.data())
def test_random_cuts_are_nested_and_hold_their_box(layout, measure, alphas, data):
    study = study_of(layout)
    at = {name: data.draw(knots if k < 4 else modest) for k, name in enumerate(study.parameters)}
    assert check(study, measure, at, None, alphas).proved


@given(layouts(4), st.sampled_from(["mttf", "availability"]), levels, knots, knots, st.data())
def test_parameters_that_act_in_several_places(layout, measure, alphas, a, b, data):
    """These have interior extremes."""
    rates = st.sampled_from(["a", "b", "a b", "a^2", "1/a", "(a - 2)^2 + 0.1", "a + b", "(a - b)^2 + 1"])
    transitions = [[str(i), str(j), data.draw(rates)] for i, j in layout[0]]
    check(chain(transitions, list(map(str, layout[1])), "0", {"a": 1, "b": 1}), measure, {"a": a, "b": b}, None, alphas)
