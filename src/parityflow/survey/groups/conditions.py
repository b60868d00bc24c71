"""Moved to `parityflow.survey.conditions`."""

from parityflow.survey.conditions import DEFAULT_CASES, Case, Condition

__all__ = ["DEFAULT_CASES", "Case", "Condition"]
