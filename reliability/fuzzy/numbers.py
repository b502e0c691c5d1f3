"""Fuzzy numbers and their alpha-cuts."""

from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Context
from fractions import Fraction

from reliability.errors import InputError
from reliability.expressions.printing import numeral

Range = tuple[Fraction, Fraction]
Box = Mapping[str, Range]


@dataclass(frozen=True)
class Trapezoid:
    """Four knots, or three for a triangle."""

    knots: tuple[Fraction, ...]

    def __post_init__(self) -> None:
        if len(self.knots) not in (3, 4):
            raise InputError(f"{self} is no fuzzy number: a triangle has three knots and a trapezoid four")
        if list(self.knots) != sorted(self.knots):
            raise InputError(f"the knots {self} are out of order; they must not decrease")

    def cut(self, alpha: Fraction) -> Range:
        knots = self.knots
        return knots[0] + alpha * (knots[1] - knots[0]), knots[-1] + alpha * (knots[-2] - knots[-1])

    def __str__(self) -> str:
        return f"[{', '.join(map(numeral, self.knots))}]"


@dataclass(frozen=True)
class Bell:
    """Membership exp(-((x - centre) / width)^2), and zero further than `cutoff` from the centre."""

    centre: Fraction
    width: Fraction
    cutoff: Fraction

    def __post_init__(self) -> None:
        if self.width < 0 or self.cutoff < 0:
            raise InputError("a bell's width and cutoff must not be negative")

    def cut(self, alpha: Fraction) -> Range:
        """The ends are irrational; they are given to 20 digits."""
        half, digits = self.cutoff, Context(prec=20)
        if alpha:
            root = digits.sqrt(digits.ln(digits.divide(alpha.denominator, alpha.numerator)))
            half = min(half, self.width * Fraction(root))
        return self.centre - half, self.centre + half

    def __str__(self) -> str:
        return f"bell({numeral(self.centre)}, width {numeral(self.width)}, cutoff {numeral(self.cutoff)})"


Setting = Fraction | Trapezoid | Bell
Settings = Mapping[str, Setting]


def box_at(settings: Settings, alpha: Fraction) -> dict[str, Range]:
    if not 0 <= alpha <= 1:
        raise InputError(f"alpha must lie between 0 and 1, not at {numeral(alpha)}")
    return {n: (s, s) if isinstance(s, Fraction) else s.cut(alpha) for n, s in settings.items()}


def nominal(settings: Settings) -> dict[str, Fraction]:
    """Each fuzzy number as the middle of its core."""
    return {n: s if isinstance(s, Fraction) else sum(s.cut(Fraction(1)), Fraction(0)) / 2 for n, s in settings.items()}


def show(setting: Setting) -> str:
    return numeral(setting) if isinstance(setting, Fraction) else str(setting)


def split(box: Box) -> tuple[dict[str, Fraction], dict[str, Range]]:
    """The names that a box fixes, and those that it leaves free."""
    fixed = {name: low for name, (low, high) in box.items() if low is high or low == high}
    return fixed, {name: box[name] for name in sorted(box) if name not in fixed}
