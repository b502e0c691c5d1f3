"""Names, however they are spelled: lambda_1, \\lambda_{1} and λ₁ are one name."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field

from reliability.errors import InputError


def _spelled_out(letter: str) -> str:
    word = unicodedata.name(letter).split()[-1].lower().replace("lamda", "lambda")
    return word.capitalize() if letter.isupper() else word


GREEK = {_spelled_out(letter): letter for letter in "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΥΦΨΩ∇"}
_WORDS = {letter: word for word, letter in GREEK.items()}
ACCENTS = {"tilde": "tilde", "bar": "bar", "overline": "bar", "hat": "hat", "dot": "'"}
_COMBINING = {"\u0303": "tilde", "\u0304": "bar", "\u0305": "bar", "\u0302": "hat"}
_SMALL_DIGITS = str.maketrans("₀₁₂₃₄₅₆₇₈₉", "0123456789")

_LETTER = rf"[^\W\d_{''.join(_WORDS)}₀-₉⁰¹²³⁴-⁹]"
_WORD = re.compile(rf"{_LETTER}(?:{_LETTER}|[0-9]){{0,60}}")
_COMMAND = re.compile(r"\\(?:var|wide)?([A-Za-z]+)")
_ACCENT = re.compile(rf"\\(?:wide)?({'|'.join(ACCENTS)})\s*(?:\{{((?:[^{{}}]|\{{[^{{}}]*\}})*)\}}|\s(\w))")
_SUBSCRIPT = re.compile(r"\s*_\s*(?:\{((?:[^{}]|\{[^{}]*\})*)\}|(\\[A-Za-z]+)|(\w{1,60}))|([₀-₉]+|[0-9]+)")


def plain_letters(text: str) -> str:
    """Variant letters (the micro sign, mathematical italics) as their plain forms, one for one."""
    return "".join(
        same if letter.isalpha() and len(same := unicodedata.normalize("NFKC", letter)) == 1 else letter
        for letter in text
    )


def _bases(text: str, start: int) -> Iterator[tuple[str, int]]:
    if accent := _ACCENT.match(text, start):
        inner = (accent[2] or accent[3] or "").strip()
        for found, end in readings(inner, 0) if len(inner) < 80 else ():
            if end == len(inner):
                base, joint, below = found.partition("_")
                yield base + ACCENTS[accent[1]] + joint + below, accent.end()
    elif command := _COMMAND.match(text, start):
        if command[1] in GREEK:
            yield command[1], command.end()
    elif text[start : start + 1] in _WORDS:
        yield _WORDS[text[start]], start + 1
    elif word := _WORD.match(text, start):
        yield from ((text[start:end], end) for end in range(word.end(), start, -1))


def _subscript(text: str) -> str:
    text = re.sub(r"[\s{}\\]", "", text).translate(_SMALL_DIGITS)
    return "".join(_WORDS.get(letter, letter) for letter in text)


def readings(text: str, start: int) -> Iterator[tuple[str, int]]:
    """Each name that could begin at `start`, with its end; the longest comes first."""
    for base, end in _bases(text, start):
        if text[end : end + 1] in _COMBINING:
            base, end = base + _COMBINING[text[end]], end + 1
        prime = "'" * base.count("'")
        base = base.replace("'", "")
        below = _SUBSCRIPT.match(text, end)
        if below is None:
            yield base + prime, end
        elif below[3] is None:
            yield f"{base}_{_subscript(below[1] or below[2] or below[4] or '')}{prime}", below.end()
        else:  # without braces a subscript may stop anywhere, as in z_1z_4
            for stop in range(below.end(), below.start(3), -1):
                if not re.match("[0-9_]", text[stop : stop + 1]):
                    yield f"{base}_{_subscript(text[below.start(3) : stop])}{prime}", stop


def canonical(spelling: str) -> str:
    """The one spelling of a declared name."""
    text = plain_letters(spelling.strip().strip("$"))
    for found, end in readings(text, 0):
        if end == len(text):
            return found
    raise InputError(f"{spelling[:80]!r} is not a name; write one like lambda_1, \\mu or C")


def pretty(text: str) -> str:
    """Greek letters for their names, for labels: lambda_1 as λ_1."""
    return re.sub("[A-Za-z]+", lambda word: GREEK.get(word[0], word[0]), text)


def _squeezed(name: str) -> str:
    return re.sub(r"[_,](?=[0-9])", "", name)


@dataclass
class Scope:
    """The names that an expression may use."""

    names: Iterable[str]
    timed: Iterable[str] = ()  # functions of time: they may carry (t), (s) or a derivative
    admits: Callable[[str], bool] = lambda name: False  # further timed names, declared by their use
    at_start: Callable[[str], int] | None = None  # the value of a timed name at time zero
    _loose: dict[str, str | None] = field(init=False, default_factory=dict)

    def __post_init__(self) -> None:
        self.timed = dict.fromkeys(self.timed)
        self.names = dict.fromkeys([*self.names, *self.timed])
        for name in self.names:
            self._loose[_squeezed(name)] = None if _squeezed(name) in self._loose else name

    def find(self, name: str) -> str | None:
        """The declared name that `name` means. P21 is P_{2,1} unless that is ambiguous."""
        # A tilde marks a transform or a fuzzy number, and names nothing new unless it is declared.
        for spelling in (name, re.sub(r"(?<=.)tilde(?=_|$)", "", name)):
            if spelling in self.names:
                return spelling
            if "," not in spelling and self._loose.get(_squeezed(spelling)):
                return self._loose[_squeezed(spelling)]
            if self.admits(spelling):
                return spelling
        return None

    def is_timed(self, name: str) -> bool:
        return name in self.timed or self.admits(name)
