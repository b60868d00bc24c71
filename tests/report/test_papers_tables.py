"""The papers' tables: their cells against the CSV files, and against the papers' own figures."""

import copy
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from support import HOSTILE_LABELS, pick, read_estimates

from parityflow.config.settings import Settings
from parityflow.published.estimate import estimate_table
from parityflow.published.read import read_table
from parityflow.report.results.load import load_results, load_trends
from parityflow.report.results.survey import TOTAL, Group, Results
from parityflow.report.tables import papers
from parityflow.report.wording.cells import cell_text

EXAMPLES = Path(__file__).parents[2] / "examples"
STATE = Group("region", HOSTILE_LABELS[1])
CASES = ["age45", "obi60", "obi60_no_contraception", "recent_births"]


@pytest.fixture(scope="module")
def results(finished):
    return load_results(finished / "my survey")


@pytest.fixture(scope="module")
def estimates(finished):
    return read_estimates(finished / "my survey")


def altered(results, change=lambda rows: rows, **about):
    """The same survey, with other estimates or another description."""

    def read(name, *arguments, **options):
        table = results.read(name, *arguments, **options)
        return change(table) if name == "estimates.csv" else table

    return Results(copy.deepcopy(results.about) | about, read)


def published(name, **given):
    settings = Settings(**given)
    outcome = estimate_table(read_table(EXAMPLES / name), settings)
    files = {"estimates": outcome.estimates, **outcome.workings}
    files = {name: table.astype({"by": str, "group": str}) for name, table in files.items()}
    about = {"name": name, "facts": None, "settings": settings.model_dump(mode="json")}
    return Results(about, lambda path, **_: files.get(Path(path).stem))


def titled(results, start, group=TOTAL):
    tables = (table for each in papers.of_group(results, group).values() for table in each)
    return next(table for table in tables if table.title.startswith(start))


def values(table):
    """As a frame, by the first column. Hidden and empty cells are NaN."""
    rows = [row for row in table.rows if len(row) > 1]
    numbers = [[cell.value if cell.shown else np.nan for cell in row[1:]] for row in rows]
    return pd.DataFrame(numbers, [str(row[0]) for row in rows], list(table.header[1:]))


def shown(rows):
    return rows["estimate"].mask(rows["flag"].str.contains("very_small")).to_numpy()


def close(found, expected, **tolerance):
    assert np.isfinite(expected).any()
    assert np.asarray(found, float) == pytest.approx(expected, nan_ok=True, **tolerance)


def test_the_census_gives_singh_and_shuklas_table_1():
    census = published("births_by_order.csv", growth_rate=0.0224, grr=2.24, infant_survival=0.885)
    table = values(titled(census, "Singh & Shukla, Table 1"))
    assert list(table.index) == [*"123456789", "10+", "All"]
    close(table.loc["2", ["Births, Bᵢ", "Fᵢ", "Fᵢ (S)"]], [3581936, 3944483, 3926480], abs=0.5)
    # The paper's whole row for ninth births, in its order of columns.
    printed = [228158, 12.33779, 39.4, 0.670103, 0.45855706, 12.79635, 360898, 0.561106]
    printed += [19.5, 0.4368, 1.547746497, 353130.7, 0.560042]
    close(table.loc["9"], printed, rel=2e-6)
    close(table.loc["All", ["Births, Bᵢ", "Mean age, Mᵢ"]], [17245974, 29.1])


def test_the_printed_moments_give_narayan_and_pandeys_table_1():
    table = values(titled(published("interval_moments.csv"), "Narayan & Pandey, Table 1"))[:7]
    assert table.index[-1] == "6+"
    close(table["E(U)"], [28.2, 30.8, 44.6, 50.9, 51.8, 52.6, 52.0])
    close(table["IPPR, α"], [0.83, 0.80, 0.41, 0.24, 0.21, 0.19, 0.20], abs=0.005)
    close(table["PPR, α*"], [0.96, 0.93, 0.70, 0.52, 0.49, 0.46, 0.48], abs=0.005)


def test_the_varanasi_counts_give_singh_singh_and_singhs_table_1(finished):
    table = values(titled(load_results(finished / "recent_intervals"), "Singh, Singh & Singh, T"))
    close(table["Observed"][:11], [5, 50, 85, 64, 24, 11, 6, 2, 14, 18, 279])
    # The paper rounded its parameters, which moves an expected count by up to 0.4.
    close(table.iloc[2:7, 1], [86.3, 47.6, 26.8, 15.9, 10.8], abs=0.5)
    assert table.loc["Degrees of freedom"].iloc[1] == 4


@pytest.mark.parametrize(
    ("title", "group", "label", "measure"),
    [
        ("Table 2(a)", TOTAL, "total", "ppr"),
        ("Table 2(b)", STATE, STATE.label, "compounded_ppr"),
        ("Table 3", STATE, STATE.label, "ppr"),
        ("Table 4", TOTAL, "urban", "ppr"),
        ("Table 5", TOTAL, "rural", "ppr"),
    ],
)
def test_singh_and_shuklas_cases(results, estimates, finished, title, group, label, measure):
    table = values(titled(results, f"Singh & Shukla, {title}", group))
    assert list(table.index[[0, 8]]) == ["1→2", "9→10+"]
    constants = pd.read_csv(finished / "my survey/5_estimates/birth_order/constants.csv")
    r = constants.set_index(["group", "constant"])["value"][label, "growth_rate"]
    observed = pick(estimates, "direct", "tfr", group=label)["estimate"]
    for case, (_, column) in zip(CASES, table.items(), strict=True):
        close(column[:9], shown(pick(estimates, "singh", measure, case, label))[1:])
        tfr = pick(estimates, "singh", "tfr", case, label)["estimate"]
        close(column[9:13], [observed, tfr, 100 * (tfr - observed) / observed, r])


def test_singh_and_shuklas_son_preference(results, estimates):
    table = values(titled(results, "Singh & Shukla, Table 6"))
    for heading, group in {"Son preference": "yes", "No son preference": "no"}.items():
        close(table[heading][:9], shown(pick(estimates, "singh", "ppr", CASES[2], group))[1:])


def test_narayan_and_pandeys_tables(results, estimates, finished):
    table = values(titled(results, "Narayan & Pandey, Table 1", STATE))
    sums = pd.read_csv(finished / "my survey/4_totals/intervals/truncated_intervals.csv")
    sums = sums[sums["group"] == STATE.label][:3]
    close(table["E(T²)"][:3], (sums["closed_months_squared"] / sums["closed"]).to_numpy())
    close(table["E(U)"][:3], (sums["open_months"] / sums["open"]).to_numpy())
    for heading, method in {"PPR, α*": "truncated", "Life table PPR": "life_table"}.items():
        close(table[heading][:10], shown(pick(estimates, method, "ppr", group=STATE.label)))
    tmfr = pick(estimates, "life_table", "tmfr", group=STATE.label)["estimate"]
    assert table.loc["TMFR", "Life table PPR"] == pytest.approx(tmfr)

    hazards = values(titled(results, "Narayan & Pandey, Table 2"))
    stored = pd.read_csv(finished / "my survey/hazard_ratios.csv").query("level == 'urban'")
    assert list(hazards.index[:2]) == ["Rural (reference)", "Urban"]
    close(hazards.loc["Urban"], stored["hazard_ratio"].to_numpy())


def test_pasupuleti_and_chattopadhyays_tables(results, estimates):
    def table(number):
        return values(titled(results, f"Pasupuleti & Chattopadhyay, Table {number}.", STATE))

    def stored(measure):
        return pick(estimates, "schedule_wald", measure, "cohort", STATE.label)

    for number, measure in {1: "igf", 2: "ppr", 3: "parity_share", 4: "mean_age"}.items():
        assert list(table(number).index) == [STATE.label, "All women"]
        close(table(number).iloc[0, :4], shown(stored(measure))[:4])
    close(table(9)["λ"][:4], shown(stored("wald_lambda"))[:4])
    close(table(10)["μ"][:4], stored("wald_mu")["se"].to_numpy()[:4])


def test_the_overview_sets_each_paper_beside_the_tfr(results, estimates):
    table = values(papers.overview(results))
    assert sorted(table.index[:-1]) == sorted(HOSTILE_LABELS) and table.columns[0] == "TFR"
    series = [("direct", "all"), *(("singh", case) for case in CASES)]
    series += [("truncated", "all"), ("life_table", "all"), ("schedule_wald", "cohort")]
    for row, group in {STATE.label: STATE.label, "All women": "total"}.items():
        totals = [
            pick(estimates, method, "tfr", case, group)["estimate"] for method, case in series
        ]
        close(table.loc[row], totals)


def test_singh_and_singh_set_the_rounds_in_order(results, estimates):
    facts = results.about["facts"]
    dates = {"year": facts["year"] - 10, "code": "XX3"}
    dates |= {name: facts[name] - 120 for name in ("first_interview", "last_interview")}
    earlier = altered(
        results,
        lambda rows: rows.assign(estimate=rows["estimate"] * 1.1),
        name="earlier",
        facts=facts | dates,
    )
    run = [results, earlier]
    (sheet,) = papers.across_surveys(run, load_trends(run))
    table = values(next(table for table in sheet.tables if table.group == STATE))
    later = shown(pick(estimates, "singh", "ppr", CASES[2], STATE.label))[1:]
    assert table.columns[0].startswith("earlier")
    close(table.iloc[:9, 0], 1.1 * later)
    close(table.iloc[:9, 1], later)

    (alone,) = papers.across_surveys([results], load_trends([results]))
    assert "two or more comparable rounds" in alone.tables[0].rows[0][1]
    assert alone.description.startswith("Not made") and "Not made" not in sheet.description


def test_a_table_that_was_not_asked_for_names_its_setting(results):
    notes = {
        sheet.name: " ".join(table.note for table in sheet.tables)
        for sheet in papers.sheets(results)
    }
    for note in (
        'Table 6. Add "son_preference:residence" to the setting also_by.',
        'Tables 4 and 5, for each region. Add "region:residence" to',
        'for each region. Add "region:son_preference" and "region:son_preference:residence" to',
    ):
        assert note in notes["Singh & Shukla"]
    assert "for each region. Add region to the setting cox_by." in notes["Narayan & Pandey"]
    assert notes["Singh, Singh & Singh"].count("Add region to the setting mrbi_by.") == 1
    assert "mrbi_by" in titled(results, "Singh, Singh & Singh", STATE).rows[0][1]


@pytest.mark.parametrize(
    ("method", "authors"),
    [
        ("direct", []),
        ("singh", ["Papers by region", "Singh & Shukla"]),
        ("kaplan_meier", ["Papers by region"]),
        ("schedule_empirical", ["Papers by region", "Pasupuleti & Chattopadhyay"]),
    ],
)
def test_a_paper_appears_only_where_its_method_ran(results, method, authors):
    sheets = papers.sheets(altered(results, lambda rows: rows[rows["method"] == method]))
    # The hazard ratios are in a file of their own, and so remain.
    assert {sheet.name for sheet in sheets if sheet.tables} == {*authors, "Narayan & Pandey"}
    rows = [(t.header, row) for sheet in sheets for t in sheet.tables for row in t.rows]
    assert all(len(row) in (1, len(header)) for header, row in rows)
    assert not any(row[0] == "TFR (observed)" for _, row in rows)


def test_few_births_and_intervals_are_hidden_in_the_working(results, finished):
    counts = pd.read_csv(finished / "my survey/4_totals/birth_order/birth_orders.csv")
    counts = counts[(counts["group"] == STATE.label) & (counts["case"] == "recent_births")]
    enough = set(counts.loc[counts["order_births_n"] >= 25, "order"].astype(str))
    rows = titled(results, "Singh & Shukla, Table 1", STATE).rows
    assert 1 < len(enough) < 9 and len(rows) == 11
    for label, births, _, age, *_ in rows[:9]:
        assert [cell_text(cell) == "*" for cell in (births, age)] == [label not in enough] * 2
    assert not rows[-1][1].shown

    sums = pd.read_csv(finished / "my survey/4_totals/intervals/truncated_intervals.csv")
    sums = sums[(sums["group"] == STATE.label) & (sums[["closed_n", "open_n"]].min(axis=1) >= 25)]
    means = values(titled(results, "Narayan & Pandey, Table 1", STATE))["E(T)"][:10]
    assert list(np.flatnonzero(means.notna())) == list(sums["parity"])


def test_births_by_order_are_hidden_in_every_region_if_one_region_is(results):
    """Otherwise the survey's births, less the other regions', would be the hidden region's."""
    changed = altered(results)
    changed.women = results.women | {Group("region", HOSTILE_LABELS[0]): 1}
    first_births = values(titled(changed, "Singh & Shukla, Table 1", STATE)).loc["1"]
    assert first_births[["Births, Bᵢ", "ln Bᵢ", "ln Fᵢ", "Fᵢ", "Fᵢ (S)"]].isna().all()
    assert first_births["Mean age, Mᵢ"] > 15
    assert values(titled(changed, "Singh & Shukla, Table 1")).loc["1", "Births, Bᵢ"] > 25
