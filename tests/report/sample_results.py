"""Results for the report's tests: written out by hand, or estimated from SIMULATED women."""

import warnings

import numpy as np
import pandas as pd

import parityflow
from parityflow.config.settings import Settings
from parityflow.report.chosen_group import ChosenGroup
from parityflow.report.results.rounds import Trends
from parityflow.report.results.survey import TOTAL, Group, Results
from parityflow.report.wording.cells import cell_text
from parityflow.survey.description import SurveyDescription


def row(group, method, case, measure, value, parity=np.nan, se=0.01, n=500, flag="", **more):
    keys = {"by": group.by, "group": group.label, "method": method, "case": case}
    numbers = {"estimate": value, "se": se, "lower": value - 1.96 * se, "upper": value + 1.96 * se}
    return keys | {"measure": measure, "parity": parity, "n": n, "flag": flag} | numbers | more


def chain(group, method, case, ratios, tfr):
    rows = [row(group, method, case, "ppr", ratio, i) for i, ratio in enumerate(ratios)]
    return [*rows, row(group, method, case, "tfr", tfr)]


def survey(rows, contrasts=(), sizes=None, name="a", settings=None, **description):
    files = {"estimates.csv": pd.DataFrame(rows)}
    if len(contrasts):
        files["contrasts.csv"] = pd.DataFrame(contrasts).rename(columns={"estimate": "difference"})
    if sizes:
        counts = [(*group, size) for group, size in sizes.items()]
        files["3_select/groups.csv"] = pd.DataFrame(counts, columns=["by", "group", "women"])
    dates = {"year": 2015.5, "first_interview": 1385, "last_interview": 1388}
    about = {
        "name": name,
        "source": {"file": "a.dta", "checksum": ""},
        "facts": vars(
            SurveyDescription(
                **{"code": "XX6", "women": 900, "variables": ["b4"]} | dates | description
            )
        ),
        "settings": Settings(**settings or {}).model_dump(mode="json"),
        "notes": [],
        "design": "The design is named here.",
    }
    return Results(about, lambda name, *_, **__: files.get(name))


def ask(question, results, group=TOTAL, trends=None):
    trends = trends or Trends(pd.DataFrame(), pd.DataFrame(), [], [results])
    return question.answer(ChosenGroup(results, group, trends, in_depth=False))


def texts(table):
    return [[each if isinstance(each, str) else cell_text(each) for each in r] for r in table.rows]


def simulated_women(regions=("North", "South", "East"), **simulation):
    """A SIMULATED survey of a country that is not India, with regions of these names."""
    women = parityflow.simulate(states=len(regions), **{"women": 4000, "clusters": 45} | simulation)
    codes = dict(zip(sorted(women["v024"].unique()), regions, strict=True))
    return women.assign(v000="XX5", v024=women["v024"].map(codes))


def estimated(women, **settings):
    """These women's results, with the rows that estimates.csv and contrasts.csv would hold."""
    settings = {"by": ["total", "residence", "region"], "trend_windows": 2} | settings
    with warnings.catch_warnings(action="ignore", category=parityflow.ParityflowNote):
        rows, contrasts = (
            parityflow.estimate(women, **settings),
            parityflow.contrasts(women, **settings),
        )
    sizes = {
        Group("region", label): size
        for label, size in women["v024"].value_counts().sort_index().items()
    }
    sizes = {
        group: sizes.get(group, len(women))
        for group in map(Group._make, rows[["by", "group"]].drop_duplicates().to_numpy())
    }
    as_read = {"parity": float, "n": float}
    description = {
        "year": 2005.5,
        "first_interview": None,
        "women": len(women),
        "simulated": True,
    }
    return survey(
        rows.astype(as_read),
        contrasts.astype({"parity": float}),
        sizes,
        "a",
        settings,
        **description,
    )


def in_year(results, name, year):
    description = results.about["facts"] | {"year": year + 0.5}
    return Results(results.about | {"name": name, "facts": description}, results.read)


def with_only(results, method):
    """The same survey, as if no other method had been asked for."""

    def read(name, **options):
        table = results.read(name, **options)
        return (
            table[table["method"] == method] if table is not None and "method" in table else table
        )

    return Results(results.about, read)
