"""What identifies each group as a place: its code in the file, its name and its region."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from parityflow.survey.dimensions import Dimensions

COLUMNS = ["by", "group", "code", "name", "region"]


def area_table(dimensions: Dimensions, groupings: Iterable[str]) -> pd.DataFrame:
    """A row for each group of the uncrossed groupings.

    `code` is empty where a group has none, or several. `region` is empty unless every group of
    the grouping lies within one region.
    """
    regions = dimensions.categories("region")
    tables = [
        _areas(dimensions, by, regions) for by in groupings if ":" not in by and by != "total"
    ]
    if not tables:
        return pd.DataFrame(columns=COLUMNS)
    return pd.concat(tables, ignore_index=True)[COLUMNS]


def _areas(dimensions: Dimensions, by: str, regions: pd.Categorical | None) -> pd.DataFrame:
    codes = dimensions.numbers(by)
    women = pd.DataFrame(
        {
            "group": dimensions.categories(by),
            "code": np.nan if codes is None else codes,
            "region": None if by == "region" else regions,
        }
    )
    groups = women.groupby("group", observed=True)
    first, distinct = groups.first(), groups.nunique()
    nested = (distinct["region"] == 1).all()
    table = pd.DataFrame(
        {
            "by": by,
            "group": first.index.astype(str),
            "code": first["code"].where(distinct["code"] == 1).to_numpy(),
            "region": first["region"].astype(str).to_numpy() if nested else "",
        }
    )
    # A label that would come twice has had its region or its code added.
    names = [
        row.group.removesuffix(f" ({row.region})").removesuffix(f" ({row.code:.0f})")
        for row in table.itertuples()
    ]
    return table.assign(name=names)
