"""A case's P0, and the cautions on figures that do not describe completed fertility."""

import numpy as np
import pytest
from support import INTERVIEW, pick, survey, woman

import parityflow

YOUNG = [woman(22, [30, 10]), woman(23, [20]), woman(21), woman(24)]
OLD = [woman(46, [300, 200]), woman(47, [300]), woman(48, [300]), woman(49, [250]), woman(45)]


def cohort(data, categories=None, **cases):
    settings = {"cases": cases, "categories": categories or {}, "sample": "subset"}
    return parityflow.estimate(data, methods=["cohort"], by=["total"], **settings)


def test_a_case_that_childless_women_can_meet_has_its_own_p0():
    rows = cohort(survey(*YOUNG, *OLD), young={"age": {"max": 24}}, old={"age": {"min": 40}})
    assert pick(rows, "cohort", "ppr", "young").loc[0, ["estimate", "n"]].tolist() == [2 / 4, 4]
    young, old = (pick(rows, "cohort", "tfr", case) for case in ("young", "old"))
    assert young["estimate"] == pytest.approx(3 / 4)
    assert "incomplete_fertility" in young["flag"] and "borrowed_p0" not in young["flag"]
    assert old["estimate"] == pytest.approx(5 / 5) and "incomplete" not in old["flag"]


@pytest.mark.parametrize(
    "case",
    [
        {"parity": {"min": 1}},
        {"open_interval": {"max": 400}},
        {"months_since_birth": {"max": 400}},
        {"is_mother": 1},
    ],
)
def test_a_case_that_only_mothers_can_meet_borrows_p0(case):
    data = survey(*YOUNG, *OLD)
    # A case named "all" must not lend its own women to the others.
    rows = cohort(data.assign(is_mother=data["b3_01"].notna() * 1), own=case, all={"age": [22, 21]})
    ratios = pick(rows, "cohort", "ppr", "own")
    assert ratios.loc[0, "estimate"] == 4 / 5
    assert ratios["flag"].str.contains("borrowed_p0").tolist() == [True] + [False] * 9
    assert "borrowed_p0" in pick(rows, "cohort", "tfr", "own")["flag"]


def test_a_case_whose_few_women_happen_to_be_mothers_keeps_its_own_p0():
    data = survey(*YOUNG, *OLD).assign(job=[0, 0, 1, 1, 1, 1, 0, 0, 0])
    rows = cohort(data, own={"job": 1, "age": {"min": 45}})
    assert pick(rows, "cohort", "tfr", "own")["estimate"] == pytest.approx(3 / 2)


def test_a_label_is_judged_apart_from_the_other_labels_of_its_category():
    stage = {"young": {"age": {"max": 24}}, "done": {"open_interval": {"min": 60}}}
    cases = {label: {"stage": label} for label in stage}
    rows = cohort(survey(*YOUNG, *OLD), {"stage": stage}, **cases)
    assert [pick(rows, "cohort", "ppr", case).loc[0, "estimate"] for case in cases] == [
        2 / 4,
        4 / 5,
    ]


def test_p0_of_a_case_in_an_ever_married_sample():
    wives = [woman(22, [10]), woman(23), woman(46, [300])]
    data = survey(*wives).assign(v020=1, v502=1, awfactt=[200, 200, 100])
    young = {"age": {"max": 24}}
    cases = {"young": young, "young_wives": young | {"v502": 1}}
    rows = parityflow.estimate(data, methods=["cohort"], cases=cases, sample="ever_married")
    assert pick(rows, "cohort", "ppr", "young").loc[0, "estimate"] == 1 / 4
    assert pick(rows, "cohort", "ppr", "young_wives").loc[0, "estimate"] == 1 / 2


def test_a_borrowed_p0_is_that_of_all_women_aged_45_or_more():
    rows = cohort(survey(*OLD, woman(52), woman(53)))
    assert pick(rows, "cohort", "ppr", "obi60").loc[0, "estimate"] == 4 / 7


@pytest.mark.parametrize(("before_union", "flagged"), [(2, False), (6, True)])
def test_a_tfr_from_first_union_is_flagged_where_many_births_come_before_it(before_union, flagged):
    union = INTERVIEW - np.where(np.arange(30) < before_union, 280, 320)
    data = survey(*[woman(46, [300])] * 30).assign(v509=union, v501=1)
    methods = ["kaplan_meier", "life_table"]
    rows = parityflow.estimate(data, methods=methods, by=["total"], sample="subset")
    for method in methods:
        assert ("premarital_births" in pick(rows, method, "tfr")["flag"]) == flagged


def test_a_p0_is_flagged_if_no_all_women_factor_was_made_for_its_case():
    wives = [woman(22, [10]), woman(23), woman(46, [300])]
    data = survey(*wives).assign(v020=1, v502=1, v106=3, awfactt=[200, 200, 100])
    cases = {"young": {"age": {"max": 24}}, "wives": {"v502": 1}, "graduates": {"v106": 3}}
    rows = parityflow.estimate(data, methods=["cohort"], cases=cases, sample="ever_married")
    flagged = rows[rows["flag"].str.contains("approximate_factors")]
    assert set(flagged["case"]) == {"graduates"}
    assert flagged.query("measure == 'ppr'")["parity"].tolist() == [0]


def test_a_p0_that_needs_dates_of_union_says_so_and_is_no_empty_sample():
    rows = parityflow.estimate(survey(*OLD), methods=["kaplan_meier"], sample="subset")
    flags = pick(rows, "kaplan_meier", "ppr").loc[0, "flag"].split(";")
    assert "no_union_dates" in flags and "nobody_at_risk" not in flags
