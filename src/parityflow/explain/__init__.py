"""`parityflow explain`: how one estimate arose, read from the audit files of a finished run."""

from parityflow.explain.audit import Question
from parityflow.explain.story import answer

__all__ = ["Question", "answer"]
