"""Singh, Singh & Singh's models of the most recent birth interval.

Equation numbers throughout are those of "A parity dependent model for the most recent birth
interval". Times are in years and rates are per year.
"""

from parityflow.methods.mrbi.design import Design
from parityflow.methods.mrbi.estimator import mrbi
from parityflow.methods.mrbi.goodness import ChiSquare, chi_square
from parityflow.methods.mrbi.method import MRBI
from parityflow.methods.mrbi.special import expected_counts

__all__ = ["MRBI", "ChiSquare", "Design", "chi_square", "expected_counts", "mrbi"]
