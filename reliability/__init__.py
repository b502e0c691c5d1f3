"""Reproduce and audit published reliability results.

The names here are the whole public interface; the subpackages are internal and may change.
"""

from typing import TYPE_CHECKING, Any

from reliability.errors import InputError, ReliabilityError, SolveError

if TYPE_CHECKING:
    from reliability.api import Audit, Study, from_matrix, load

__all__ = ["Audit", "InputError", "ReliabilityError", "SolveError", "Study", "from_matrix", "load"]


def __getattr__(name: str) -> Any:
    """NumPy and the rest are imported on first use, so that `reliability --help` is instant."""
    if name not in __all__:
        raise AttributeError(f"module 'reliability' has no attribute {name!r}")
    from reliability import api

    return getattr(api, name)


def __dir__() -> list[str]:
    return __all__
