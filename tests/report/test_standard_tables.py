"""The tables of a DHS report, and the adjusted ratios, as they are printed."""

import re

import pandas as pd
import pytest
from report.sample_results import ask, row, survey, texts

import parityflow
from parityflow.report.questions import change, children
from parityflow.report.results.survey import TOTAL, Group
from parityflow.report.tables.adjusted import adjusted_ratios
from parityflow.report.tables.closed_intervals import (
    closed_intervals,
    closed_intervals_by_background,
)
from parityflow.report.tables.cohorts import (
    age_at_first_birth,
    children_ever_born,
    ratios_by_cohort,
)
from parityflow.report.tables.fertility import wanted_fertility
from parityflow.report.tables.footnotes import Footnotes
from parityflow.report.tables.rates import past_rates, recent_rates

ROW_LABELS = {
    "male": "Male",
    "female": "Female",
    "living": "Living",
    "dead": "Dead",
    "total": "Total",
}


@pytest.fixture(scope="module")
def model(shared):
    """DHS's model survey, whose interviews ran from June to October 2015."""
    rows = parityflow.estimate(
        shared / "data/dhs/ZZIR62DT.ZIP",
        by=["total", "residence"],
        methods=["direct", "age_cohorts", "spacing"],
    )
    return survey(
        rows.astype({"parity": float, "n": float}), first_interview=1386, last_interview=1390
    )


@pytest.fixture(scope="module")
def published(shared):
    rows = pd.read_csv(shared / "reference/dhs_model_tables_published.csv", dtype=str)
    return lambda table, *by: rows[(rows["table"] == table) & rows["by"].isin(by)].itertuples()


def printed(table):
    """Each cell's text, by its row's label and its column's heading."""
    return {
        (each[0], name): text
        for each in texts(table)
        for name, text in zip(table.header, each, strict=False)
    }


def test_the_rates_are_printed_as_in_the_model_report(model, published):
    recent, past, wanted = (
        printed(build(model, TOTAL)) for build in (recent_rates, past_rates, wanted_fertility)
    )
    for each in published("5.1", "residence", "total"):
        assert recent["GFR", each.group.capitalize()] == each.value
    for each in published("6.6", "residence", "total"):
        found = float(wanted[each.group.capitalize(), "Wanted TFR"])
        assert found == pytest.approx(float(each.value), abs=0.055), "two roundings"
    expected = {
        (each.group, each.measure.removeprefix("asfr_years")): each.value
        for each in published("5.3.1", "age")
    }
    assert len(expected) == 22 and expected.items() <= past.items() and past["45-49", "5-9"] == ""
    table = past_rates(model)
    assert sum(bool(Footnotes(table).marks(cell)) for cell in table.cells()) == 4, "partly seen"


def test_the_birth_intervals_are_printed_as_in_the_model_report(model, published):
    table = closed_intervals(model, TOTAL)
    cells, rows = (
        printed(table),
        list(published("5.5", "age", "order", "preceding_sex", "preceding_alive", "total")),
    )
    for each in (each for each in rows if each.measure != "births_weighted"):
        months = each.measure.removeprefix("pct_").replace("_up", "+").replace("_", "-")
        column = "Median, in months" if each.measure == "median_interval" else months
        assert cells[ROW_LABELS.get(each.group, each.group), column] == each.value
    assert len(rows) == 96 and "not a life table’s" in table.note


def test_the_cohorts_have_their_years_of_birth_and_are_called_incomplete(model, published):
    born = children_ever_born(model)
    means, medians = printed(born), printed(age_at_first_birth(model))
    assert [means[each.group, "Mean"] for each in published("5.4", "age")] == [
        each.value for each in published("5.4", "age")
    ]
    assert [medians[each.group, "Median age"] for each in published("5.9", "age")] == [
        each.value for each in published("5.9", "age")
    ]
    # A woman of 44 in June 2015 may have been born in 1970, and one of 40 in October in 1975.
    assert means["40-44", "Years of birth"] == "1970-1975"
    labels = [each[0] for each in ratios_by_cohort(model).rows]
    assert labels[0].startswith("Incomplete") and labels[5:8] == [
        "35-39",
        "Complete or nearly complete families",
        "40-44",
    ]
    assert means["15-19", "3"] == "*", "under 25 of these women have three children"


def test_the_questions_are_answered_without_the_life_tables(model):
    # DHS prints 256 and 214 for these periods, and R gives a P2 of 0.929 at ages 40-49.
    assert re.search(
        r"ages 20-24 fell from 256 births per 1,000 women .* to 214 ", ask(change, model).reply
    )
    answer = ask(children, model)
    assert answer.reply.startswith("The TFR is 4.72") and "40-49) is 0.929" in answer.also


def test_an_adjusted_gap_stands_beside_that_of_the_one_covariate_model():
    def level(case, n=500, **figures):
        return [
            row(TOTAL, "adjusted", case, measure, value, 1, n=n)
            for measure, value in figures.items()
        ]

    rows = level("residence=rural", ppr_one_covariate_model=0.95, ppr_adjusted=0.92)
    gaps = {"gap_one_covariate_model": -0.12, "gap_adjusted": -0.08, "gap_explained": -0.04}
    rows += level("residence=urban", ppr_one_covariate_model=0.83, ppr_adjusted=0.84, **gaps)
    rows += level("religion=Parsi", n=3, ppr_adjusted=0.5)
    (table,) = adjusted_ratios(survey(rows), TOTAL)
    assert texts(table) == [
        ["Residence"],
        ["Rural (reference)", "", "0.950", "0.920", "", "", ""],
        ["Urban", "", "0.830", "0.840", "-0.120", "-0.080", "-0.040"],
    ]
    assert "not a causal effect" in table.note


def test_no_number_of_births_gives_a_hidden_row_or_group_by_subtraction():
    mainland, isle, urban = (
        Group("region", "Main"),
        Group("region", "Isle"),
        Group("residence", "urban"),
    )
    births = {
        (TOTAL, "all"): 500,
        (TOTAL, "previous_alive"): 499,
        (TOTAL, "previous_dead"): 1,
        (TOTAL, "previous_boy"): 260,
        (TOTAL, "previous_girl"): 240,
        (urban, "all"): 200,
        (mainland, "all"): 498,
        (isle, "all"): 2,
    }
    rows = [row(g, "spacing", case, "median_interval", 30, n=n) for (g, case), n in births.items()]
    results = survey(rows, sizes={TOTAL: 900, urban: 400, mainland: 899, isle: 1})
    counts = pd.DataFrame(
        [(*group, "spacing", "all", case, n) for (group, case), n in births.items()],
        columns=["by", "group", "method", "case", "births", "weighted_births"],
    )
    read = results.read
    results.read = lambda name, **_: counts if name.endswith("spacing.csv") else read(name)
    table = closed_intervals_by_background(results)
    found = {label: text for (label, name), text in printed(table).items() if "Number" in name}
    assert found == {"Male": "260", "Female": "240", "Urban": "200", "All women": "500"} | (
        dict.fromkeys(["Living", "Dead", "Main", "Isle"], "*")
    )
    assert "subtracting" in Footnotes(table).lines[0]
