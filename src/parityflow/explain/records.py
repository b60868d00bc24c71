"""The women behind an estimate, found by the same code that added up their totals."""

from math import prod
from pathlib import Path

import numpy as np
import pandas as pd

from parityflow.config.settings import Settings
from parityflow.csvfile import write_csv
from parityflow.errors import ParityflowError
from parityflow.explain.audit import Audit
from parityflow.files import atomic
from parityflow.methods import METHODS
from parityflow.pipeline.store import layout
from parityflow.pipeline.store.folder import read_parquet
from parityflow.pipeline.store.records_file import load_respondents, load_selection

MICRODATA = [
    *(f"{layout.TIDY}/{name}.parquet" for name in ("women", "births")),
    *(f"{layout.SELECT}/{name}.parquet" for name in ("women_groups", "birth_cases")),
]


def save_records(audit: Audit, path: Path) -> int:
    """One row for each woman who contributes to the totals, with the dates of her births."""
    if audit.is_table:
        raise ParityflowError("A published table has no records behind it. Leave out --rows.")
    if path.exists():
        raise ParityflowError(f"{path} exists and was kept. Give --rows another name.")
    women_file, *_ = [audit.verify(name) for name in MICRODATA]
    people, selection = (
        load_respondents(audit.folder / layout.TIDY),
        load_selection(audit.folder / layout.SELECT),
    )
    settings = Settings(**{k: v for k, v in audit.settings.items() if k in Settings.model_fields})

    sources = list(METHODS[audit.method].sources(audit))
    # A method with no totals of its own rests on the whole group.
    contributes = np.full(len(people.women), not sources)
    for source in sources:
        for table in source.spec.make(people, selection, settings):
            labels, *others = table.axes.values()
            wanted = source.covers(labels)
            for column in table.columns.values() if table.case == source.case else ():
                contributes[column.women_in_rows(wanted, prod(map(len, others)))] = True
    groups = selection.groups.table
    group = np.flatnonzero(
        (groups["by"] == audit.row["by"]) & (groups["group"] == audit.row["group"])
    )
    contributes &= selection.groups.holds(group[0])

    births = people.counted_births[contributes[people.counted_births["woman"]]]
    dates = births.pivot(index="woman", columns="order", values="date").add_prefix("birth_")
    labels = selection.women.drop(columns=["row", "total", "simulated"], errors="ignore")
    women = read_parquet(women_file)
    records = pd.concat([women, labels.drop(columns=women.columns, errors="ignore")], axis=1)
    with atomic(path) as scratch:
        write_csv(records[contributes].join(dates), scratch)
    return int(contributes.sum())
