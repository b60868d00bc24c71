"""Tables of mothers' ages at each birth, and of the curves fitted to them."""

from parityflow.report.chosen_group import SHOWN_PARITIES, ChosenGroup
from parityflow.report.results.choices import CURVES, OBSERVED_SCHEDULE, Series
from parityflow.report.tables.grid import Key, by_parity, grid
from parityflow.report.tables.table import Table, without_empty_rows, without_trailing_rows
from parityflow.report.wording import words


def mean_age_table(subject: ChosenGroup) -> Table:
    ran = subject.results.series(subject.group, OBSERVED_SCHEDULE)
    down = by_parity(words.birth_name, SHOWN_PARITIES, "mean_age")
    rows = grid(subject.results, down, (Key(series=series) for series in ran), Key(subject.group))
    header = ["", *(words.case_name(subject.results, series.case) for series in ran)]
    return Table(
        "mean_age", "Mothers’ mean age at each birth, in years", header, without_trailing_rows(rows)
    )


def fitted_curve_table(subject: ChosenGroup, series: Series) -> Table:
    measures = {"Share who have the birth": "compounded_ppr", **CURVES[series.method], "IGF": "igf"}
    down = {words.birth_name(parity): Key(parity=parity) for parity in SHOWN_PARITIES}
    across = (Key(measure=measure) for measure in measures.values())
    rows = without_empty_rows(grid(subject.results, down, across, Key(subject.group, series)))
    note = "The index of goodness of fit (IGF) is 100 × R². From 95 it is good, and from 90 fair."
    title = words.series_name(subject.results, series)
    return Table(series.method, title, ["", *measures], rows, note, "none")
