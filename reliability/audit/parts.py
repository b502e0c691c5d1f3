"""A printed numerator or denominator, which need not be in lowest terms."""

from collections import Counter
from dataclasses import replace
from fractions import Fraction

from reliability.audit.identity import Comparison
from reliability.expressions.printing import plain
from reliability.expressions.rational import Rational


def factor(printed: Rational, part: Rational) -> Rational:
    """The factor by which what is printed is meant to differ from the part in lowest terms."""
    ratio = printed / part
    is_divided_through = len(ratio.bottom) == 1 and not printed.bottom.is_constant()
    if ratio and (is_divided_through or ratio.bottom.gcd(part.top).is_constant()):
        return ratio
    true = part.top.to_dict()
    ratios = Counter(Fraction(int(c), int(true[key])) for key, c in printed.top.terms() if key in true)
    common = ratios.most_common(1)[0][0] if ratios else Fraction(1)
    return part.field.number(common) / part.field.polynomial(printed.bottom)


def qualified(verified: Comparison, kind: str, part: Rational, by: Rational, is_alone: bool) -> Comparison:
    """What it shows that a printed part is a multiple of the true one."""
    if by.constant() == 1:
        return verified
    shown = plain(by.expression()) if len(by.top) + len(by.bottom) < 8 else "a common factor"
    message = f"It is the {kind} in lowest terms times {shown}."
    if is_alone and len(part.top) == 1 < len(by.top):
        return Comparison("undecided", f"{message} That {kind} is a single term, so this shows little.", False)
    return replace(verified, message=message)
