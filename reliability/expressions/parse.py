"""Tokens to a tree. Nothing that is read is ever run."""

import re
from collections.abc import Mapping
from functools import cache
from typing import Any

import lark

from reliability import limits
from reliability.errors import InputError, NotExact, unknown
from reliability.expressions import tree
from reliability.expressions.arithmetic import constant
from reliability.expressions.lexer import Lexer, fault
from reliability.expressions.names import Scope
from reliability.expressions.tree import Expr

_GRAMMAR = """
start: sum (EQUALS sum)?
sum: term (SIGN term)*
term: SIGN term | product
product: factor (factor | (TIMES | OVER) signed)* (TIMES? series)? | series
series: SERIES product
signed: SIGN signed | factor
factor: atom (POWER signed)? | EULER signed
atom: (NUMBER | DIGIT) -> number
    | NAME -> name
    | OPEN sum CLOSE -> group
    | FRACTION atom atom -> fraction
    | FUNCTION atom -> call
    | FUNCTION OPEN sum (COMMA sum)+ CLOSE -> call
%declare EQUALS SIGN TIMES OVER SERIES POWER EULER NUMBER DIGIT NAME OPEN CLOSE FRACTION FUNCTION COMMA
"""


def _node(kind: tree.Kind, parts: list[Expr], value: Any = None) -> Expr:
    return tree.within_limits(Expr(kind, parts, value))


def _operands(items: list[Any]) -> list[Expr]:
    return [item for item in items if isinstance(item, Expr)]


class _Build(lark.Transformer[lark.Token, Expr]):
    def start(self, items: list[Any]) -> Expr:
        return items[0] if len(items) == 1 else _node("equation", _operands(items))

    def sum(self, items: list[Any]) -> Expr:
        rest = [self.term([sign, term]) for sign, term in zip(items[1::2], items[2::2], strict=True)]
        return _node("sum", [items[0], *rest]) if rest else items[0]

    def term(self, items: list[Any]) -> Expr:
        return _node("negative", items[1:]) if len(items) == 2 and items[0].value == "-" else items[-1]

    signed = term

    def product(self, items: list[Any]) -> Expr:
        factors: list[Expr] = []
        operator, divided = "", False
        for item in items:
            if isinstance(item, lark.Token):
                operator = item.type
                continue
            if divided and not operator:
                raise InputError("a/b c may mean (a/b) c or a/(b c); add the brackets that the paper means")
            divided = operator == "OVER"
            factors = [_node("quotient", [tree.product(factors), item])] if divided else [*factors, item]
            operator = ""
        if len(factors) == 2 and factors[0].parts[:1] == (tree.name("∂"),) and factors[1].kind == "name":
            rest = tree.product([tree.total(factors[0].parts[1:]), factors[1]])
            return tree.total([tree.name(factors[1].value + "'"), rest])
        return tree.within_limits(tree.product(factors))

    def series(self, items: list[Any]) -> Expr:
        index, values = items[0].value
        if len(values) * len(list(items[1].walk())) > 20 * limits.SUM_TERMS:
            raise InputError("this sum has too many terms")
        return tree.within_limits(tree.series(index, values, items[1]))

    def factor(self, items: list[Any]) -> Expr:
        if len(items) < 3:
            return items[0] if len(items) == 1 else _node("call", items[1:], "exp")
        base, _, exponent = items
        try:
            size = abs(constant(exponent)) if not exponent.names else 1
        except NotExact:  # an irrational exponent; its size is checked when it is evaluated
            size = 1
        if size > limits.EXPONENT or base.degree * size > limits.DEGREE:
            raise InputError(f"this power is too large; the limit on an exponent is {limits.EXPONENT}")
        return _node("power", [base, exponent])

    def number(self, items: list[Any]) -> Expr:
        return tree.number(items[0].value)

    def name(self, items: list[Any]) -> Expr:
        return tree.name(items[0].value)

    def group(self, items: list[Any]) -> Expr:
        return items[1]

    def fraction(self, items: list[Any]) -> Expr:
        return _node("quotient", items[1:])

    def call(self, items: list[Any]) -> Expr:
        function, arguments = items[0].value, _operands(items)
        if (len(arguments) > 1) != (function in ("min", "max")):
            raise InputError(f"{function} takes {'one argument' if len(arguments) > 1 else 'several arguments'}")
        return _node("call", arguments, function)


class _NoLexer(lark.lexer.Lexer):
    """Tokens depend on the names in scope, so they are fed to the parser from outside."""

    def __init__(self, _: Any) -> None: ...

    def lex(self, *_: Any) -> Any: ...


@cache
def _parser() -> lark.Lark:
    return lark.Lark(_GRAMMAR, parser="lalr", lexer=_NoLexer, transformer=_Build())


def parse(text: str, scope: Scope, indices: Mapping[str, int] | None = None, equation: bool = False) -> Expr:
    """Read an expression, or with `equation` two joined by an equals sign. `indices` binds subscripts."""
    lexer = Lexer(text, scope, indices or (), equation)
    parser = _parser().parse_interactive()
    kinds = ["", ""]
    for kind, value, position in [*lexer, ("$END", "", len(lexer.text))]:
        try:
            if kind == kinds[-1] == "NUMBER" and "POWER" not in kinds[-2:-1]:
                raise InputError("two numbers in a row; is an operator missing?")
            if kind in ("NAME", "NUMBER") and re.search(
                r"(EULER( SIGN)? (NAME|NUMBER)|POWER SIGN NAME)$", " ".join(kinds)
            ):
                raise InputError("it is not clear where the exponent ends; put brackets around the exponent")
            if kind == "EQUALS" and not equation:
                raise InputError("give only what stands after the equals sign")
            token = lark.Token(kind, "")
            token.value = value
            result: Expr = parser.feed_token(token)
        except lark.UnexpectedToken:
            cause = "the expression ends too soon" if kind == "$END" else "this is out of place"
            hint = "; decimals are written with a point" if kind == "COMMA" else ""
            raise fault(text, position, cause + hint) from None
        except InputError as error:
            raise fault(text, position, str(error)) from None
        kinds = [*kinds[-2:], kind]
    if equation and result.kind != "equation":
        raise fault(text, len(lexer.text), "an equation needs an equals sign")
    result = tree.bind(result, indices) if indices else result
    for name in sorted(result.names):
        if scope.find(name.rstrip("'")) != name.rstrip("'"):
            raise unknown("name", name, scope.names)
    return result
