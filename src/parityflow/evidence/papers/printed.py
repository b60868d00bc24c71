"""The figures that a paper prints, from the TOML file of its name."""

import tomllib
from decimal import Decimal
from importlib.resources import files
from typing import Any

import numpy as np

from parityflow.arrays import Array


def printed(paper: str) -> dict[str, Any]:
    """Load a paper's figures. Fractions are read as Decimals, to keep their printed precision."""
    text = files(__package__).joinpath(f"{paper}.toml").read_text(encoding="utf-8")
    return tomllib.loads(text, parse_float=Decimal)


def as_row(figures: list[Any]) -> Array:
    """Make an array of the figures, with the leading replicate axis that the estimators expect."""
    return np.array([figures], float)
