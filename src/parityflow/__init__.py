"""Parity progression ratios and total fertility from DHS and NFHS surveys.

The names in `__all__` are the whole public API. Every submodule is private and may change.
"""

from typing import TYPE_CHECKING, Any

from parityflow.errors import ParityflowError, ParityflowNote

if TYPE_CHECKING:
    from parityflow.api import contrasts, estimate, hazard_ratios, simulate
    from parityflow.figures.plotting import plot

__all__ = [
    "ParityflowError",
    "ParityflowNote",
    "contrasts",
    "estimate",
    "hazard_ratios",
    "plot",
    "simulate",
]


def __getattr__(name: str) -> Any:
    # Every job imports this package, and few of them need all that the API does.
    if name == "plot":
        from parityflow.figures.plotting import plot

        return plot
    if name in __all__:
        from parityflow import api

        return getattr(api, name)
    raise AttributeError(f"module 'parityflow' has no attribute '{name}'")


def __dir__() -> list[str]:
    return __all__
