"""Change between surveys of one country: what can be compared, and by how much it changed."""

from parityflow.analysis.trends.changes import SurveyEstimates, notes, trends

__all__ = ["SurveyEstimates", "notes", "trends"]
