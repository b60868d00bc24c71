"""The source papers' tables, recomputed from the inputs that they print."""

from parityflow.evidence.papers import (
    narayan_pandey,
    pasupuleti_chattopadhyay,
    singh_shukla,
    singh_singh,
    singh_singh_singh,
)
from parityflow.evidence.papers.comparison import Paper

_MODULES = (singh_shukla, singh_singh, narayan_pandey, pasupuleti_chattopadhyay, singh_singh_singh)


def recompute_papers() -> list[Paper]:
    return [module.recompute() for module in _MODULES]
