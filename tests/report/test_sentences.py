"""Each claim in the report's sentences, read back and checked against the rows of the CSV files."""

import re
from html import unescape
from itertools import pairwise

import pandas as pd
import pytest
from report.sample_results import (
    ask,
    chain,
    estimated,
    in_year,
    row,
    simulated_women,
    survey,
    texts,
    with_only,
)

from parityflow.glossary import flag
from parityflow.report.maps.atlas import Maps
from parityflow.report.questions import change, children, groups, methods, sons
from parityflow.report.results import family_sizes
from parityflow.report.results.choices import BY_AGE, DIRECT
from parityflow.report.results.load import load_results, load_trends
from parityflow.report.results.survey import TOTAL, Group
from parityflow.report.tables.change import totals_by_survey_and_group
from parityflow.report.tables.listings import across
from parityflow.report.write import terminal
from parityflow.report.write.html import markup

NUMBER = r"([+−]?\d+\.\d+)"
INTERVAL = rf"\(95% (?:CI|confidence interval) {NUMBER} to {NUMBER}[^)]*\)"
NOT_SIGNIFICANT = "(, which is not statistically significant)?"
NAMES = {"direct": "[Tt]he TFR", "period": "[Tt]he TFR from period PPRs"}
LOW, HIGH = [0.95, 0.8, 0.3, 0.3], [0.98, 0.96, 0.85, 0.8, 0.7, 0.6]
METHODS = ["direct", "period", "cohort", "age_parity"]


def said(answer):
    return f"{answer.reply} {answer.also}"


def numbers(match):
    return [float(text.replace("−", "-")) for text in match.groups() if text and text[0] != ","]


def as_printed(*values):
    return [round(value, 2) for value in values]


def select(table, **keys):
    return table[(table[list(keys)] == pd.Series(keys)).all(axis=1)]


def publishable(rows):
    is_hidden = rows["flag"].str.contains("very_small") | (rows["n"] < 25)
    return rows[rows["estimate"].notna() & ~is_hidden]


def totals(results, method, **keys):
    return publishable(select(results.estimates, method=method, case="all", measure="tfr", **keys))


@pytest.fixture(scope="module")
def surveys():
    """SIMULATED: high and low fertility, a region too small to show, a tie, and missing methods."""
    high, low = simulated_women(ppr=HIGH, seed=1), simulated_women(ppr=LOW, seed=2)
    low.loc[low.index[:60], "v024"] = "Islands"
    north = high[high["v024"] == "North"]
    copy = north.assign(
        v024="South",
        v001=north["v001"] + 500,
        v021=north["v021"] + 500,
        caseid=north["caseid"] + "b",
    )
    every_method = estimated(high, methods=METHODS)
    return {
        "high": every_method,
        "low": estimated(low, methods=METHODS),
        "tie": estimated(
            pd.concat([north, copy], ignore_index=True),
            methods=["direct"],
            by=["total", "region"],
            sample="all_women",
        ),
        "no direct": with_only(every_method, "period"),
    }


@pytest.fixture(params=["high", "low", "tie", "no direct", "a whole run"])
def results(request, surveys):
    if request.param in surveys:
        return surveys[request.param]
    return load_results(request.getfixturevalue("finished") / "my survey")


def test_an_unqualified_tfr_is_the_direct_one_or_is_said_to_be_missing(results):
    for group in results.groups:
        reply = ask(children, results, group).reply
        direct = totals(results, "direct", by=group.by, group=group.label)
        claim = re.search(rf"[Tt]he TFR is {NUMBER} births per woman {INTERVAL}", reply)
        if direct.empty:
            assert not claim and re.match(r"The sample is too small|The TFR .* was not est", reply)
        else:
            assert numbers(claim) == as_printed(*direct.iloc[0][["estimate", "lower", "upper"]])


def test_a_difference_has_its_own_total_sign_and_largest_part(results):
    checked = 0
    for group in results.groupings["region"]:
        text = said(ask(groups, results, group))
        for method, name in NAMES.items():
            claim = re.search(
                rf"{name} is {NUMBER} for women in {re.escape(group.label)} "
                rf"and {NUMBER} for the whole survey, a difference of "
                rf"{NUMBER} births per woman {INTERVAL}{NOT_SIGNIFICANT}\.",
                text,
            )
            own = totals(results, method, by="region", group=group.label)
            assert bool(claim) == bool(len(own))
            if not claim:
                continue
            rows = select(
                results.read("contrasts.csv"),
                by="region",
                group=group.label,
                method=method,
                case="all",
            )
            total = select(rows, measure="tfr").iloc[0]
            levels = own["estimate"].item(), totals(results, method, by="total")["estimate"].item()
            assert numbers(claim) == as_printed(*levels, *total[["difference", "lower", "upper"]])
            assert bool(claim[6]) == (total["p_value"] > 0.05)
            part = re.match(
                rf" The largest parts? of that difference \w+ "
                rf"{NUMBER} births per woman from (P\d|later)",
                text[claim.end() :],
            )
            assert bool(part) == (method == "period" and total["p_value"] < 0.05)
            if part and part[2] != "later":
                parts = select(rows, measure="tfr_part").set_index("parity")["difference"]
                assert float(part[1].replace("−", "-")) == round(parts[int(part[2][1])], 2)
                assert (
                    parts.loc[: int(part[2][1])].abs().max() <= abs(parts[int(part[2][1])])
                    or part[2] == "P0"
                )
            checked += 1
    assert checked >= 2


@pytest.mark.parametrize(
    ("name", "method"), [("high", "direct"), ("low", "direct"), ("no direct", "period")]
)
def test_the_range_of_the_regions_names_its_ends_and_those_left_out(surveys, name, method):
    results = surveys[name]
    shown = totals(results, method, by="region").set_index("group")["estimate"]
    text = said(ask(groups, results))
    low, high = (
        rf"{shown[end]:.2f} for women in {end}" for end in (shown.idxmin(), shown.idxmax())
    )
    assert re.search(rf"{NAMES[method]} runs from {low}( \([^)]*\))? to {high}", text)
    assert (f"among the {len(shown)} of 4 groups" in text) == (name == "low")
    assert ("was not estimated" in text) == (method != "direct")


def test_regions_that_tie_are_not_ranked(surveys):
    tfr = totals(surveys["tie"], "direct", by="total")["estimate"].item()
    text = said(ask(groups, surveys["tie"]))
    assert "a difference of 0.00 births per woman" in text and "runs from" not in text
    assert f"The TFR is {tfr:.2f} for women in North and {tfr:.2f} for the whole survey" in text


def test_ties_at_one_end_of_a_range_are_all_named():
    tfrs = {"Goa": 1.801, "Kerala": 1.799, "Bihar": 4.0}
    rows = [row(Group("region", name), "direct", "all", "tfr", tfr) for name, tfr in tfrs.items()]
    assert ask(groups, survey([row(TOTAL, "direct", "all", "tfr", 3), *rows])).reply == (
        "By region, the TFR runs from 1.80 for women in Goa and women in Kerala to 4.00 for "
        "women in Bihar."
    )


@pytest.mark.parametrize(
    ("earlier", "later", "verb", "method"),
    [
        ("high", "low", "fell", "direct"),
        ("low", "high", "rose", "direct"),
        ("high", "high", "went", "direct"),
        ("no direct", "low", "fell", "period"),
    ],
)
def test_a_change_between_surveys_has_the_right_total_verb_and_sign(
    surveys, earlier, later, verb, method
):
    run = [in_year(surveys[earlier], "a", 2005), in_year(surveys[later], "b", 2015)]
    trends = load_trends(run)
    reply = ask(change, run[1], trends=trends).reply
    claim = re.search(
        rf"{NAMES[method]} {verb} from {NUMBER} in 2005 to {NUMBER} in 2015, "
        rf"a change of {NUMBER} births per woman {INTERVAL}{NOT_SIGNIFICANT}",
        reply,
    )
    first, last = select(
        trends.levels, by="total", method=method, case="all", measure="tfr"
    ).itertuples()
    margin = 1.959964 * last.change_se
    assert numbers(claim) == as_printed(
        first.estimate, last.estimate, last.change, last.change - margin, last.change + margin
    )
    assert bool(claim[6]) == (verb == "went") and reply.startswith("The TFR (method") == (
        method != "direct"
    )


def two_rounds(earlier, later):
    """From each survey's TFR by region, with a standard error of 0.1."""
    run = [
        survey(
            [
                row(Group("region", label) if label else TOTAL, "direct", "all", "tfr", tfr, se=0.1)
                for label, tfr in tfrs.items()
            ],
            name=name,
            year=year,
            first_interview=None,
        )
        for name, year, tfrs in (("a", 2011, earlier), ("b", 2016, later))
    ]
    return run, load_trends(run)


def test_a_fall_that_is_not_significant_keeps_its_sign():
    run, trends = two_rounds({"": 3.19}, {"": 2.99})
    # The margin is 1.96 × 0.1 × √2 = 0.277.
    assert ask(change, run[0], trends=trends).reply == (
        "The TFR went from 3.19 in 2011 to 2.99 in 2016, a change of −0.20 births per woman (95% "
        "CI −0.48 to 0.08), which is not statistically significant."
    )


def test_no_headline_is_built_on_a_region_that_may_have_been_divided():
    run, trends = two_rounds(
        {"": 3, "Dhaka": 3.2, "Khulna": 3}, {"": 3, "Dhaka": 2.1, "Khulna": 3, "Mymensingh": 4.2}
    )
    answer = ask(change, run[1], Group("region", "Dhaka"), trends)
    assert not re.search(r"\d|fell", said(answer))
    page = markup.answer(answer)
    assert "−1.10<sup>a" in page and "may not be real" in page and "only b has Mymensingh" in page
    assert "a change of 0.00" in ask(change, run[1], TOTAL, trends).reply


def test_a_region_that_is_in_more_surveys_than_its_country_still_has_its_change():
    region = Group("region", "Dhaka")
    run, _ = two_rounds({"": 3.2, "Dhaka": 3.0}, {"": 2.9, "Dhaka": 2.6})
    first = survey(
        [row(region, "direct", "all", "tfr", 4)], name="c", year=2001, first_interview=None
    )
    trends = load_trends([first, *run])
    table = totals_by_survey_and_group(run[1], trends, trends.of(run[1], TOTAL), DIRECT)
    assert len(trends.of(run[1], region).rounds) == 3
    assert ["Dhaka", "3.00", "2.60", "-0.40"] in texts(table)


def test_a_round_that_stops_at_44_does_not_lend_its_ages_to_the_other():
    run, _ = two_rounds({"": 3.2}, {"": 2.5})
    later = survey(
        [row(TOTAL, "direct", "all", "tfr", 2.5, flag="tfr_15_44")],
        first_interview=None,
        name="b",
        year=2016,
    )
    reply = ask(change, later, trends=load_trends([run[0], later])).reply
    assert reply.startswith("The TFR fell from 3.20 in 2011 to 2.50 in 2016 (ages 15-44), a change")


def test_no_change_is_stated_between_rounds_whose_settings_differ():
    run, _ = two_rounds({"": 3.2}, {"": 2.5})
    run[1].settings["direct_months"] = 60
    reply = ask(change, run[1], trends=load_trends(run)).reply
    assert (
        reply == f"The TFR was 3.20 in 2011 and 2.50 in 2016. {flag('definition_changed').meaning}"
    )


def test_groups_defined_by_marriage_keep_their_figure_and_are_never_compared_in_words():
    wives, single = Group("v502", "married"), Group("v502", "never married")
    rows = [row(TOTAL, "direct", "all", "tfr", 4.7)]
    rows += [
        row(g, "direct", "all", "tfr", tfr, flag="selected_women")
        for g, tfr in ((wives, 5.92), (single, 1.5))
    ]
    against = {"reference": "total", "reference_case": "all", "flag": "selected_women"}
    results = survey(rows, [row(wives, "direct", "all", "tfr", 1.22, **against)])
    for group in (TOTAL, wives):
        answer = ask(groups, results, group)
        assert "is not compared" in answer.reply and not re.search(r"\d", said(answer))
        assert "5.92" in markup.answer(answer) and flag("selected_women").meaning[
            :30
        ] in markup.answer(answer)
    assert (
        "5.92 births per woman" in (reply := ask(children, results, wives).reply)
        and "see the cautions" in reply
    )


@pytest.mark.parametrize(
    ("shares", "claim"),
    [
        ([0.1, 0.1, 0.4, 0.3], "number of children is 2 (40% of women)."),
        (
            [0.1, 0.1, 0.355, 0.345],
            ("are 2 (36% of women) and 3 (34% of women), which are too close to rank."),
        ),
        ([0.23, 0.22, 0.23, 0.22], "no one family size is clearly the most common."),
        ([0.1, 0.1, 0.2, 0.1], None),  # half the women have more children than can be shown
    ],
)
def test_the_most_common_family_size_is_named_only_if_it_leads(shares, claim):
    reaching = [1 - sum(shares[:size]) for size in range(len(shares) + 1)]
    ratios = [later / earlier for earlier, later in pairwise(reaching)]
    rows = chain(TOTAL, "period", "all", ratios, 2.5) + chain(
        TOTAL, "age_parity", "all", ratios, 2.5
    )
    rows += [
        row(TOTAL, "age_parity", "all", "parity_share", share + 1e-9 * (2.5 - i), i)
        for i, share in enumerate(shares)
    ]
    also = ask(children, survey(rows)).also
    assert also.endswith(claim) if claim else "most common" not in also


def test_the_sentences_on_sons_and_methods_match_a_whole_run(finished):
    results = load_results(finished / "my survey")
    rows = select(results.estimates, by="total")
    by_sons = select(rows, method="period", measure="ppr", parity=2).set_index("case")["estimate"]
    text = said(ask(sons, results))
    assert (
        f"{by_sons['sons0']:.3f} for mothers with no son and {by_sons['has_son']:.3f} for"
    ) in text
    assert (
        f"{by_sons['sons0'] - by_sons['has_son']:+.3f}".replace("-", "−") in text
        and "Yes" not in text
    )

    every = (
        publishable(select(rows, measure="tfr"))
        .set_index(["method", "case"])["estimate"]
        .sort_index()
    )
    others = every.drop(["direct", "period"]).drop(("cohort", "age45"))
    gap = 100 * (every["singh", "obi60_no_contraception"] / every["direct", "all"] - 1)
    text = said(ask(methods, results))
    assert (
        f"the TFR of {every['direct', 'all']:.2f} " in text
        and f"from {others.min():.2f} to {others.max():.2f}" in text
    )
    assert f"{abs(gap):.0f}% {'above' if gap > 0 else 'below'} the TFR" in text


def test_backticks_in_labels_stay_in_the_sentences():
    regions = ("`North`", "Ta`izz", "Sana`a")
    results = estimated(simulated_women(regions), by=["region"], methods=["direct", "period"])
    for region in regions:
        answer = ask(groups, results, Group("region", region))
        html = markup.answer(answer)
        assert "`" in answer.reply + answer.also
        assert "<code>" not in html
        assert f"{answer.reply}</p>" in re.sub("</?span>", "", unescape(html))


def test_the_last_class_of_family_sizes_has_a_confidence_interval():
    results = estimated(simulated_women(), by=["total"], methods=["age_parity"])
    *exact, last = family_sizes.distributions(results, TOTAL).percentages[BY_AGE]
    assert last.value == pytest.approx(100 - sum(share.value for share in exact))
    assert 0 < last.lower < last.value < last.upper
    # Having any children is the complement of having none, so their errors are the same.
    none, some = family_sizes.shares(results, TOTAL, BY_AGE, 1)
    assert (some.se, some.lower) == pytest.approx((none.se, 1 - none.upper))


def test_a_country_is_not_named_by_its_code():
    def round_of(code, name, year, tfr):
        rows = [row(TOTAL, "direct", "all", "tfr", tfr)]
        return survey(rows, name=name, code=code, year=year, first_interview=None)

    run = [
        round_of("BD6", "bd2011", 2011.5, 3.0),
        round_of("BD7", "bd2018", 2018.5, 2.0),
        round_of("NP6", "np2011", 2011.5, 3.0),
        round_of("NP7", "np2016", 2016.5, 2.0),
    ]
    trends = load_trends(run)
    text = terminal.summary(run, trends, Maps(run))
    assert "How has it changed from bd2011 to bd2018?" in text
    assert "How has it changed from np2011 to np2016?" in text
    titles = [table.title for rounds in trends.all() for table in across.changes(rounds)]
    assert titles and not re.search(r"\b(BD|NP)\b", " ".join([text, *titles]))
