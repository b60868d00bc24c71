"""Closed and open birth intervals."""

import numpy as np
import pandas as pd

from parityflow.survey.records.filters import Filter


def first_interval_filters(women: pd.DataFrame, births: pd.DataFrame) -> list[Filter]:
    """The filters for the women who have an interval from first union to first birth."""
    union, woman = women["union"].to_numpy(), births["woman"].to_numpy()
    premarital = np.bincount(
        woman[births["date"].to_numpy() < union.take(woman)], minlength=len(women)
    )
    return [
        Filter("ever in a union whose date is known", np.isfinite(union)),
        Filter("no birth before the union", premarital == 0),
    ]


def birth_intervals(women: pd.DataFrame, births: pd.DataFrame) -> pd.DataFrame:
    """One row from each counted birth, and one from each usable first union (parity 0).

    `end` is the next birth if the interval is closed, and otherwise the interview.
    """
    woman, date = births["woman"].to_numpy(), births["date"].to_numpy()
    order, interview = births["order"].to_numpy(), women["interview"].to_numpy()
    has_next = np.diff(woman, append=-1) == 0
    first_birth = interview.copy()
    firsts = np.flatnonzero(order == 1)
    first_birth[woman[firsts]] = date[firsts]
    married, no_earlier_birth = (step.passes for step in first_interval_filters(women, births))
    wives = np.flatnonzero(married & no_earlier_birth).astype(np.int32)

    start = np.concatenate([women["union"].to_numpy()[wives].astype(np.int32), date])
    end = np.concatenate(
        [first_birth[wives], np.where(has_next, np.roll(date, -1), interview.take(woman))]
    )
    owner = np.concatenate([wives, woman])
    return pd.DataFrame(
        {
            "woman": owner,
            "row": women["row"].to_numpy().take(owner),
            "parity": np.concatenate([np.zeros(len(wives), np.int16), order]),
            "start": start,
            "end": end,
            "months": end - start,
            "closed": np.concatenate([women["parity"].to_numpy()[wives] > 0, has_next]),
            "sons": np.concatenate([np.zeros(len(wives), np.float32), births["sons"]]),
        },
        copy=False,
    )
