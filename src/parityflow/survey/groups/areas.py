"""What identifies each group as a place: its code in the file, its name and its region."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from parityflow.arrays import Array
from parityflow.survey.groups.dimensions import Dimensions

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
    labels, codes = dimensions.categories(by), dimensions.numbers(by)
    assert labels is not None
    used = np.bincount(labels.codes + 1, minlength=len(labels.categories) + 1)[1:] > 0
    table = pd.DataFrame({"by": by, "group": labels.categories[used].astype(str)})
    table["code"] = np.nan if codes is None else _shared(labels, codes)[used]
    table["region"] = ""
    if regions is not None and by != "region":
        region = _shared(labels, np.where(regions.codes < 0, np.nan, regions.codes))[used]
        if np.isfinite(region).all():
            table["region"] = regions.categories[region.astype(int)].astype(str)
    # The name is the label without the region or code that was added to make it unique.
    names = [
        row.group.removesuffix(f" ({row.region})").removesuffix(f" ({row.code:.0f})")
        for row in table.itertuples()
    ]
    return table.assign(name=names)


def _shared(labels: pd.Categorical, values: Array) -> Array:
    """For each label, the value that its women share, ignoring blanks. NaN if they differ."""
    known = (labels.codes >= 0) & ~np.isnan(values)
    label, values = labels.codes[known].astype(np.intp), values[known]
    shared = np.full(len(labels.categories), np.nan)
    shared[label] = values
    shared[label[shared[label] != values]] = np.nan
    return shared
