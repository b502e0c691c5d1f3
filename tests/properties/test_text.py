"""Expressions survive printing, and arbitrary text gets a result or one of our own errors."""

import contextlib
import tempfile
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import reliability
from reliability.errors import InputError, ReliabilityError
from reliability.expressions.names import Scope
from reliability.expressions.parse import parse
from reliability.expressions.printing import latex, plain
from reliability.report import answers, typeset
from reliability.report.output import EXAMPLES
from reliability.study import printed
from tests.properties.strategies import NAMES, expressions
from tests.studies import PAIR, entry

SCOPE = Scope(NAMES, timed=["P_0"])
PIECES = [
    *"()[]{}^_+-*/=,.'\\ 0129ec∂λ²₁",
    r"\frac",
    r"\sum_{i=1,2}",
    r"\tilde",
    r"\sqrt",
    "mu_i",
    "mu_1",
    "P_0",
    "(t)",
    "min",
    "dt",
]
soup = st.lists(st.sampled_from(PIECES), max_size=14).map("".join)


@settings(max_examples=300)
@given(expressions, st.sampled_from([plain, latex]))
def test_a_printed_expression_parses_back_to_itself(expr, printer):
    assert parse(printer(expr), SCOPE) == expr


@given(expressions)
def test_typesetting_leaves_no_latex(expr):
    assert "\\" not in typeset.formula(expr)


@settings(max_examples=1500)
@given(st.text(max_size=40) | soup, st.booleans())
def test_any_text_as_an_expression(text, equation):
    try:
        expr = parse(text, SCOPE, equation=equation)
    except InputError as error:
        assert str(error)
    else:
        assert {name.rstrip("'") for name in expr.names} <= set(SCOPE.names)


@settings(max_examples=500)
@given(st.text(max_size=20) | st.text("0123456789.,;eE%×x^-+/[] ", max_size=14), st.sampled_from([None, ".", ","]))
def test_any_text_as_a_number(text, mark):
    try:
        number = printed.read_printed(text, mark)
    except InputError as error:
        assert str(error)
    else:
        assert printed.read_printed(number.text, ".") == number
    with contextlib.suppress(InputError):
        printed.read_setting(text, mark)


def audit_or_refusal(files):
    with tempfile.TemporaryDirectory() as folder:
        for name, data in files.items():
            Path(folder, name).write_bytes(data if isinstance(data, bytes) else data.encode("utf-8", "replace"))
        try:
            assert answers.audit([reliability.load(folder).audit()._result], "json").startswith("{")
        except ReliabilityError as error:
            assert all("study.toml" in problem or "not listed" in problem for problem in error.problems)


cells = st.sampled_from(
    [
        "lambda",
        "mu",
        "printed",
        "alpha",
        "0.1",
        "0",
        "-1",
        "215,0",
        "[1, 2]",
        "[1,2,3]",
        "?",
        "",
        '"',
        "mu\\lambda",
        "inf",
    ]
)
sheets = st.builds(
    lambda rows, mark: "\n".join(map(mark.join, rows)),
    st.lists(st.lists(cells, max_size=4), max_size=4),
    st.sampled_from(",;\t"),
)


@settings(max_examples=300)
@given(st.binary(max_size=60) | st.text(max_size=60) | sheets)
def test_any_file_as_a_table(data):
    audit_or_refusal({"study.toml": PAIR + entry("tables", id="T", of="mttf", file="t.csv"), "t.csv": data})


@settings(max_examples=100)
@given(st.binary(max_size=60) | st.text(max_size=60).map("format = 1\n".__add__))
def test_any_file_as_a_study(data):
    audit_or_refusal({"study.toml": data})


VALUES = [
    "0",
    "-1",
    "1e400",
    "inf",
    "true",
    '""',
    '"x"',
    '"1/0"',
    '"t"',
    '"mttf"',
    '"hazard"',
    "[]",
    "[1, 2]",
    "[0, 0, 1]",
    "{}",
    "{ mu = 0 }",
    "1979-05-27",
]


@pytest.mark.parametrize("example", ["pair", "machine-repair"])
@settings(max_examples=120)
@given(st.data())
def test_a_study_with_any_one_value_changed(example, data):
    files = {path.name: path.read_text() for path in (EXAMPLES / example).iterdir()}
    lines = files["study.toml"].splitlines()
    row = data.draw(st.sampled_from([k for k, line in enumerate(lines) if " = " in line and line[0].isalpha()]))
    lines[row] = data.draw(st.just("") | st.sampled_from(VALUES).map(f"{lines[row].split(' = ')[0]} = ".__add__))
    audit_or_refusal(files | {"study.toml": "\n".join(lines)})
