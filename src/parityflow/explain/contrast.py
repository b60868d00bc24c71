"""How a difference between two groups arose, and the part of it that is due to one PPR."""

from dataclasses import replace

import numpy as np
import pandas as pd

from parityflow.explain.audit import Audit, Question
from parityflow.methods.base import decomposition
from parityflow.methods.base.audit_reader import Lines, equals, number, table


def sides(row: pd.Series, question: Question, groups: pd.DataFrame) -> tuple[Question, Question]:
    """The two estimates that a contrast compares: the group's own, and its reference's."""
    measure, parity = row["measure"], question.parity
    if measure == "tfr_part":
        measure, parity = "tfr", None
    own = Question(
        question.survey, row["by"], row["group"], row["method"], row["case"], measure, parity
    )
    # Groupings can share a label. The reference is in the group's own grouping, or else in one
    # that crosses only some of the same variables.
    variables = {"total", *row["by"].split(":")}
    named = groups["by"][groups["group"] == row["reference"]].tolist()
    by = row["by"] if row["by"] in named else next(b for b in named if {*b.split(":")} <= variables)
    return own, replace(own, by=by, group=row["reference"], case=row["reference_case"])


def difference(row: pd.Series, own: Audit, reference: Audit) -> Lines:
    a, b = own.row["estimate"], reference.row["estimate"]
    yield equals(f"{own.measure} − the reference's", "{} − {}", [a, b], a - b)
    if row["measure"] == "tfr_part":
        yield from _part(int(row["parity"]), own, reference)


def _part(parity: int, own: Audit, reference: Audit) -> Lines:
    chains = [audit.workings("covariances")["value"].to_numpy() for audit in (own, reference)]
    depth = int(decomposition.common_depth(*chains))
    chains = [np.append(chain[:depth], chain[-1])[None] for chain in chains]
    b, a = (decomposition.parameters(chain)[0] for chain in chains)
    parts = decomposition.parts(*chains)[0]
    names = [*(f"P{i}" for i in range(depth)), "tail"]
    yield f"The tail is the births after birth {depth}, per woman who gets that far."
    yield "Move all the parameters evenly from the reference's, a, to the group's, b. A parameter's"
    yield "part is (b − a) × the TFR's mean slope in it along the way. The parts sum to the whole."
    yield table(pd.DataFrame({"parameter": names, "a": a, "b": b, "part": parts}))
    if (change := b[parity] - a[parity]) == 0:
        yield f"part of {names[parity]} = {number(0)}"
    else:
        values = [b[parity], a[parity], parts[parity] / change]
        yield equals(f"part of {names[parity]}", "({} − {}) × {}", values, parts[parity])
