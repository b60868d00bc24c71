"""Moved to `parityflow.survey.design.factors`."""

from parityflow.survey.design.factors import factor_for

__all__ = ["factor_for"]
