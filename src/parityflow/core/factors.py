"""Which all-women factor serves a group of an ever-married sample."""

from parityflow.survey.facts import Facts
from parityflow.survey.variables import FACTORS


def factor_for(by: str, facts: Facts) -> tuple[str, bool]:
    """The all-women factor nearest to a grouping, and whether it was made for another."""
    if not facts.factors:
        return "", False
    made_for = FACTORS | {
        "v025": "awfactu",
        "v024": "awfactr",
        "v106": "awfacte",
        "v190": "awfactw",
    }
    geographic = dict.fromkeys(("zone", "district", "merged_region"), "awfactr")
    wishes = [(made_for | geographic).get(part) for part in by.split(":")]
    factor = next(f for f in (*wishes, *facts.factors) if f is not None and f in facts.factors)
    return factor, made_for.get(by) != factor
