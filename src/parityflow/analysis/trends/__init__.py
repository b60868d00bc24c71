"""Change between surveys of one country: what can be compared, and by how much it changed."""

from parityflow.analysis.trends.changes import notes, trends
from parityflow.analysis.trends.surveys import SurveyEstimates

__all__ = ["SurveyEstimates", "notes", "trends"]
