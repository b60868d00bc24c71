"""The sentences and tables, from estimates that are written out here."""

import re

import numpy as np
import pandas as pd
import pytest
from report.sample_results import ask, chain, row, survey, texts

from parityflow.report.maps.atlas import Maps
from parityflow.report.questions import change, children, groups, sons
from parityflow.report.results.choices import DIRECT
from parityflow.report.results.rounds import Trends
from parityflow.report.results.survey import TOTAL, Group
from parityflow.report.tables import districts, listings
from parityflow.report.tables.progression import period_ratios_by_background
from parityflow.report.wording.paragraph import methods_paragraph
from parityflow.report.wording.words import group_name
from parityflow.report.write import terminal
from parityflow.report.write.html import markup
from parityflow.report.write.workbook.blocks import as_block

URBAN, RURAL = Group("residence", "urban"), Group("residence", "rural")
# DHS's model survey at ages 45-49, and the split of urban less rural by R's DemoDecomp.
RATIOS = {
    URBAN: [0.9736, 0.9606, 0.9106, 0.8545, 0.8138, 0.8085],
    RURAL: [0.9745, 0.9669, 0.9674, 0.9382, 0.8754, 0.8375],
}
PARTS = [-0.0058, -0.0320, -0.2403, -0.2888, -0.1679, -0.0578, -0.0500]


def town_and_country(se=0.3, few_at=None):
    rows = [row(TOTAL, "cohort", "age45", "ppr", 0.96, 1)]
    rows += chain(URBAN, "cohort", "age45", RATIOS[URBAN], 5.4849)
    rows += chain(RURAL, "cohort", "age45", RATIOS[RURAL], 6.3275)
    for each in rows:
        if (each["group"], each["parity"]) == ("rural", few_at):
            each["n"] = 24
    against = {"reference": "rural", "reference_case": "age45"}
    contrasts = [row(URBAN, "cohort", "age45", "tfr", -0.8426, se=se, **against)]
    contrasts += [
        row(URBAN, "cohort", "age45", "tfr_part", part, i, **against)
        for i, part in enumerate(PARTS)
    ]
    return survey(rows, contrasts)


@pytest.mark.parametrize("group", [TOTAL, URBAN, RURAL])
def test_a_difference_is_put_into_words_and_split_by_birth(group):
    answer = ask(groups, town_and_country(), group)
    assert answer.reply == (
        "The TFR (method “direct”) was not estimated. Completed fertility at ages 45-49 is 5.48 "
        "for urban women and 6.33 for rural women, a difference of −0.84 births per woman (95% CI "
        "−1.43 to −0.25). The largest parts of that difference are −0.29 births per woman from "
        "P3 (third to fourth birth) and −0.24 births per woman from P2 (second to third birth)."
    )
    rows = texts(answer.shown[1])
    assert rows[2] == ["P2 (second to third birth)", "0.911", "0.967", "-0.24"]
    assert rows[-2:] == [
        ["All births after the sixth", "", "", "-0.05"],
        ["Completed fertility, ages 45-49", "5.48", "6.33", "-0.84"],
    ]


def test_a_difference_that_is_not_significant_keeps_its_sign_and_is_not_split():
    reply = ask(groups, town_and_country(se=0.5)).reply
    assert reply.endswith("(95% CI −1.82 to 0.14), which is not statistically significant.")


def test_the_part_of_a_hidden_ratio_goes_into_later_births():
    answer = ask(groups, town_and_country(few_at=3))
    assert "are −0.56 births per woman from all births after the third and −0.24" in answer.reply
    # −0.8426 less the first three parts.
    assert texts(answer.shown[1])[3] == ["All births after the third", "", "", "-0.56"]
    assert "0.938" not in markup.answer(answer) + markup.on_demand(answer.on_demand)


def test_a_small_group_is_not_even_named_unless_it_is_a_place():
    sizes = {TOTAL: 900, Group("region", "Goa"): 1, Group("parity", "13"): 1}
    sizes |= {Group(by, label): 400 for by in ("region", "parity") for label in "12"}
    results = survey(
        [r for g in sizes for r in chain(g, "period", "all", [0.9, 0.8], 2)], sizes=sizes
    )
    answer = ask(groups, results)
    report = markup.answer(answer) + markup.on_demand(answer.on_demand)
    for shared in (report.lower(), repr(as_block(period_ratios_by_background(results))).lower()):
        assert "goa" in shared and re.search(r"parity:? 2|\[.2.,", shared)
        assert not re.search(r"parity:? 13|\[.13.,", shared)
    assert ["Goa", *"*******"] in texts(answer.on_demand["By region"][0])


def test_where_women_stop_and_that_a_subset_is_not_all_women():
    # Of 100 women, 10 stop at none, 9 at one, 48.6 at two, 16.2 at three, and 16.2 go on.
    rows = chain(TOTAL, "period", "all", [0.9, 0.9, 0.4, 0.5], 2.3)
    answer = ask(children, survey(rows))
    assert answer.reply == (
        "The TFR (method “direct”) was not estimated. The TFR from period PPRs is 2.30 births per "
        "woman (95% confidence interval 2.28 to 2.32)."
    )
    assert answer.also.endswith("the most common final number of children is 2 (49% of women).")
    subset = survey(rows, subset=True)
    assert ("Among the women in the file, the TFR from period PPRs is 2.30") in ask(
        children, subset
    ).reply
    assert group_name(subset, TOTAL) == "The women in the file"


def test_the_terminal_fits_its_width_and_gives_a_set_figure_no_error():
    rows = []
    for case in ("age45", "obi60", "obi60_no_contraception", "recent_births"):
        rows += chain(TOTAL, "singh", case, [0.97, 0.9, 0.5], 2.4)
        rows[-4] |= {"flag": "configured", "se": 0.0, "lower": 0.97, "upper": 0.97}
    results = survey(rows)
    trends = Trends(pd.DataFrame(), pd.DataFrame(), [], [results])
    text = terminal.summary([results], trends, Maps([results]))
    assert text.isascii() and max(map(len, text.splitlines())) <= 100
    assert "0.900 [0.010]" in text and "0.970 a  " in text and "[0.000]" not in text
    assert "0.970 to" not in markup.answer(ask(children, results))


def test_a_withheld_figure_gives_its_reason():
    rows = [row(TOTAL, "direct", "all", "tfr", np.nan, flag="no_all_women_factors")]
    answer = ask(children, survey(rows))
    assert "no all-women factors" in answer.reply and not answer.is_answered


def test_sons_in_behaviour_and_the_warning_on_last_births():
    rows = [
        row(TOTAL, "period", "sons0", "ppr", 0.7, 2),
        row(TOTAL, "period", "has_son", "ppr", 0.5, 2),
        row(TOTAL, "sex_ratio", "sons0", "sex_ratio_at_birth", 120, 1, se=4),
        row(TOTAL, "sex_ratio", "all", "sex_ratio_of_last_birth", 140, se=5),
    ]
    against = {"reference": "total", "reference_case": "has_son"}
    answer = ask(
        sons, survey(rows, [row(TOTAL, "period", "sons0", "ppr", 0.2, 2, 0.03, **against)])
    )
    assert answer.reply == (
        "The period P2 (second to third birth) is 0.700 for mothers with no son and 0.500 for "
        "those with at least one, a difference of +0.200 (95% CI 0.141 to 0.259)."
    )
    assert "120 boys per 100 girls (95% CI 112 to 128), which is above" in answer.also
    assert "with no sex selection at all" in markup.answer(answer)


def test_the_change_over_three_surveys_adds_up_its_steps():
    run, levels, parts = [], [], []
    # With P0 = P1 = 1 and nothing after a third birth, the TFR is 2 + P2.
    for name, previous, year, third in [
        ("a", "", 1999, 0.8),
        ("b", "a", 2006, 0.6),
        ("c", "b", 2015, 0.3),
    ]:
        rows = chain(TOTAL, "period", "all", [1, 1, third], 2 + third)
        run.append(survey(rows, name=name, year=year, first_interview=None))
        step = {"b": -0.2, "c": -0.3}.get(name, np.nan)
        keys = {"country": "XX", "survey": name, "previous": previous, "year": year, "boundary": ""}
        keys |= {"source_by": "total", "source_group": "total", "change_se": 0.01}
        levels += [each | keys | {"change": step} for each in rows]
        changes = enumerate([0, 0, step, 0] if previous else [])
        parts += [rows[0] | keys | {"parity": i, "difference": part} for i, part in changes]
    answer = ask(change, run[0], trends=Trends(pd.DataFrame(levels), pd.DataFrame(parts), [], run))
    # The SE is 0.01 × √2.
    assert answer.reply.endswith(
        "The TFR from period PPRs fell from 2.80 in 1999 to 2.30 in 2015, a change of −0.50 births "
        "per woman (95% CI −0.53 to −0.47). It was 2.60 in 2006."
    )
    assert answer.also == (
        "The largest part of that change is −0.50 births per woman from P2 (second to third birth)."
    )
    third = answer.on_demand["Period PPRs, by survey"][0].lines[2]
    assert (third.x, third.y) == ([1999, 2006, 2015], [0.8, 0.6, 0.3])


def test_a_smoothed_figure_is_hidden_with_the_districts_own():
    large, small = Group("district", "Pune"), Group("district", "Dibang")
    rows = [
        row(large, "direct", "all", "tfr", 1.8),
        row(small, "direct", "all", "tfr", 4.1, flag="small_sample;very_small_sample"),
    ]
    for district in (large, small):
        rows.append(row(district, "fay_herriot", "direct", "tfr", 1.9))
        rows.append(row(district, "fay_herriot", "direct", "own_weight", 0.6))
    table = districts.table(survey(rows), [large, small], DIRECT, "tfr")
    assert texts(table) == [["Pune", "1.80", "1.90", "0.60"], ["Dibang", "*", "*", "*"]]
    assert "pulls unusual districts toward their region" in table.note


def test_the_methods_paragraph_follows_the_settings():
    rows = chain(TOTAL, "period", "all", [0.9, 0.9], 2.3)
    text = methods_paragraph(survey(rows, settings={"period_months": 48, "twins": "deliveries"}))
    assert "48 months before the interview" in text and "twins count as one birth" in text
    assert "The design is named here." in text
    assert "age-specific" not in text and "Horiuchi" not in text, "neither was run"


@pytest.mark.parametrize(
    ("unit", "spans"), [("years", ("0-4", "5-9")), ("months", ("0-29", "30-59"))]
)
def test_earlier_windows_are_shown_in_their_own_unit(unit, spans):
    rows = chain(TOTAL, "period", "all", [0.9, 0.8, 0.4], 2.0)
    for span, third in zip(spans, (0.4, 0.6), strict=True):
        rows += chain(TOTAL, "period", unit + span, [0.9, 0.8, third], 2.0)
    results = survey(rows)
    reply = ask(change, results).reply
    assert f"{spans[1]} {unit} before the survey" in reply and "fell from 0.600" in reply
    (listed,) = (table for table in listings.of_survey(results) if table.name == "period_trend")
    assert listed.header[1:] == [f"{unit} {span} before" for span in spans[::-1]]


def test_singh_and_shuklas_method_leads_the_other_corrections_for_growth():
    ratios = {"blacker": [0.9, 0.9, 0.7], "singh": [0.9, 0.9, 0.6]}
    rows = [r for method, p in ratios.items() for r in chain(TOTAL, method, "obi60", p, 2.2)]
    answer = ask(children, survey(rows))
    assert "by Singh & Shukla" in answer.reply and "is 0.600" in answer.also


def test_family_sizes_from_first_union_are_of_ever_married_women():
    answer = ask(children, survey(chain(TOTAL, "life_table", "all", [1, 0.9, 0.1, 0.1], 2.0)))
    assert "is 2 (81% of ever-married women)" in answer.also
