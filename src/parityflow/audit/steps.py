"""The audit workbook's sheets: one table for each step from the records to the ratios.

Each note says how to get from the sheet's figures to the next result with a calculator.
"""

import pandas as pd

from parityflow.audit.rows import GROUP, AuditFiles, Column, plain_table
from parityflow.pipeline.store import layout
from parityflow.report.results.survey import Group
from parityflow.report.tables.table import Table
from parityflow.report.wording import words
from parityflow.totals.spec import REPORTED_PARITIES

LONGEST_PUBLISHED_TABLE = 2000  # rows; yearly rates by age and order can run to a million


def records(files: AuditFiles) -> Table:
    results = files.results
    if not results.is_survey:
        return _published_table(files)
    listed = f"{layout.TIDY}/set_aside.csv"
    facts, set_aside = results.survey, results.read(listed)
    reasons = {} if set_aside is None else set_aside["reason"].value_counts(sort=False).to_dict()
    steps = [
        ("Records read", facts.women_read, f"{layout.EXTRACT}/recode.parquet"),
        ("Records set aside", facts.women_read - facts.women, listed),
        *((f"Set aside: {reason}", count, listed) for reason, count in reasons.items()),
        ("Women analysed", facts.women, f"{layout.TIDY}/women.parquet"),
        ("Their births", facts.births, f"{layout.TIDY}/births.parquet"),
        ("Their clusters", facts.clusters, f"{layout.TIDY}/women.parquet"),
    ]
    rows = pd.DataFrame(steps, columns=["what", "count", "file"])
    note = (
        f"Unweighted counts from {results.about['source']['file']}. "
        f"{layout.TIDY}/data_quality.csv has the checks on the women analysed."
    )
    columns = {
        "what": Column("What is counted"),
        "file": Column("Listed in"),
        "count": Column("Number", 0),
    }
    return plain_table("Records read and set aside", rows, columns, note)


def _published_table(files: AuditFiles) -> Table:
    path = f"{layout.ESTIMATES}/table/table.csv"
    rows = files.results.read(path)
    assert rows is not None
    note = f"The figures of {files.results.about['source']['file']}, as they were read."
    if len(rows) > LONGEST_PUBLISHED_TABLE:
        note += f" These are the first {LONGEST_PUBLISHED_TABLE:,} rows; {path} has them all."
    rows = rows.head(LONGEST_PUBLISHED_TABLE).replace({"group": {"": None}})
    columns = {
        name: Column(words.capitalised(name.replace("_", " ")), _decimals(name, rows[name]))
        for name in rows
    }
    return plain_table("The table as it was read", rows, columns, note)


def _decimals(name: str, values: pd.Series) -> int | None:
    if name == "year" or not pd.api.types.is_numeric_dtype(values):
        return None
    if (values.dropna() % 1 == 0).all():
        return 0
    return 5 if name == "rate" else 2


def cases(files: AuditFiles) -> Table | None:
    results = files.results
    steps = files.read(f"{layout.SELECT}/selection.csv")
    if steps.empty or not results.is_survey:
        return None
    steps = steps[steps["selection"].isin(results.settings["cases"])]
    keys = [*GROUP, "selection"]
    rows = steps[keys].drop_duplicates()
    for unit in ("women", "births"):
        last = steps[steps["unit"] == unit].drop_duplicates(keys, keep="last")
        rows = rows.merge(last[[*keys, "kept"]].rename(columns={"kept": unit}), "left", keys)
    rows["interviewed"] = [results.women[g] for g in map(Group, rows["by"], rows["group"])]
    # A case with conditions on births alone keeps every woman.
    rows["women"] = rows["women"].fillna(rows["interviewed"])
    rows["case"] = files.case_names(rows["selection"])
    columns = {
        "case": Column("Case"),
        "selection": Column("Name in the config"),
        "interviewed": Column("Women in the group", 0),
        "women": Column("Women in the case", 0),
        "births": Column("Births counted", 0),
    }
    note = (
        "Counts are unweighted. A case picks the women whose births are counted by order on the "
        "next sheet. One that picks births by their date keeps every woman. "
        f"{layout.SELECT}/selection.csv gives what each condition of a case kept and dropped."
    )
    return files.table("Women in each case", rows, columns, note) if len(rows) else None


def births_by_order(files: AuditFiles) -> Table | None:
    keys = [*GROUP, "case", "order"]
    rows = files.workings("singh", "birth_order_terms")
    if rows.empty:
        return None
    # Every birth-order method has the same terms.
    rows = rows[rows["births"] > 0].drop_duplicates(keys)
    if len(counts := files.totals("singh", "birth_orders")):
        rows = rows.merge(counts[[*keys, "order_births_n"]], how="left", on=keys)
    rows = rows.assign(parity=rows["order"])
    for method in ("cohort", "singh"):
        rows = files.with_estimates(rows, method, "ppr", ["case", "parity"], method)
    is_survey = files.results.is_survey
    rows["case_name"] = files.case_names(rows["case"]) if is_survey else None
    columns = {
        "case_name": Column("Case"),
        "order": Column("Birth order, i", 0),
        "order_births_n": Column("Births, unweighted", 0),
        "births": Column("Births, B(i)", 3 if is_survey else 0),
        "mean_age": Column("Mothers’ mean age in years, M(i)", 3),
        "mean_age_all": Column("Mean age at all orders, M", 3),
        "cohort": Column("Uncorrected PPR", 4),
        "singh": Column("Singh & Shukla’s PPR", 4),
    }
    note = (
        f"{'B(i) and the mean ages are weighted. ' if is_survey else ''}"
        "The uncorrected PPR from parity i is B(i+1) / B(i). Singh & Shukla’s is "
        "B(i+1) / B(i) × exp(r × (M(i+1) − M(i))). Blacker’s is "
        "B(i+1) / B(i) × (G × l₁)^((M(i+1) − M(i)) / M). Total fertility is "
        "P₀ + P₀P₁ + P₀P₁P₂ + …, over every order. r, G, l₁ and P₀ are on the sheet of constants."
    )
    return files.table("Births by order, and mothers’ mean ages", rows, columns, note)


def intervals(files: AuditFiles) -> Table | None:
    keys = [*GROUP, "parity"]
    rows = files.workings("truncated", "truncated_moments")
    if rows.empty:
        return None
    if len(counts := files.totals("truncated", "truncated_intervals")):
        rows = rows.merge(counts[[*keys, "closed", "closed_n", "open", "open_n"]], on=keys)
    columns = {
        "parity": Column("Parity", 0),
        "closed_n": Column("Closed intervals, unweighted", 0),
        "closed": Column("Closed intervals, weighted", 2),
        "mean_closed": Column("E(T)", 3),
        "mean_square_closed": Column("E(T²)", 2),
        "open_n": Column("Open intervals, unweighted", 0),
        "open": Column("Open intervals, weighted", 2),
        "mean_open": Column("E(U)", 3),
        "mean_square_open": Column("E(U²)", 2),
        "ippr": Column("IPPR", 4),
        "ppr": Column("PPR", 4),
    }
    note = (
        "T is a closed birth interval and U an open one, in months. Only intervals shorter than "
        f"C = {files.results.settings['horizon']} months count. Parity 0 starts at first union. "
        "Narayan & Pandey’s IPPR = (C/2 − E(U)) / (C/2 − E(T²) / (2 × E(T))), and their "
        "PPR = (C² − 2 × C × E(U)) / (C² − E(T²) − 2 × E(U) × (C − E(T))). TMFR is "
        "P₀ + P₀P₁ + …, with each PPR held between 0 and 1. Total fertility is TMFR × the share "
        "ever married, which is on the sheet of constants."
    )
    return files.table("Moments of closed and open birth intervals", rows, columns, note)


def life_tables(files: AuditFiles) -> Table | None:
    rows = files.workings("life_table", "life_table")
    if rows.empty:
        return None
    rows = rows[(rows["next_births"] > 0) & (rows["parity"] < REPORTED_PARITIES)]
    columns = {
        "parity": Column("Parity", 0),
        "month": Column("From month", 0),
        "at_risk": Column("Women at risk", 3),
        "next_births": Column("Next births", 3),
        "survival": Column("Share with no birth yet, S", 4),
    }
    note = (
        f"Figures are weighted, in steps of {files.results.settings['life_table_step']} months. "
        "Steps with no birth change nothing, and are left out. "
        "The women at risk are those who enter the step, less half of those whose open interval "
        "ends in it. S is the product of (1 − next births / women at risk) over this step and the "
        "earlier ones. Narayan & Pandey’s life-table PPR is 1 − S in a parity’s last row."
    )
    return files.table("Life tables of birth intervals", rows, columns, note) if len(rows) else None


def rates(files: AuditFiles) -> Table | None:
    rows = files.totals("direct", "direct")
    if rows.empty:
        return None
    rows = rows[rows["case"] == "all"]
    rows = rows.assign(
        case="age" + rows["age_group"],
        woman_years=rows["woman_months"] / 12,
        woman_years_n=rows["woman_months_n"] / 12,
    )
    rows = files.with_estimates(rows, "direct", "asfr", ["case"], "asfr")
    rows = files.with_estimates(rows.assign(case="all"), "direct", "tfr", ["case"], "tfr")
    if "tfr" in rows:
        rows["tfr"] = rows["tfr"].mask(rows.duplicated(GROUP, keep="last"))
    columns = {
        "age_group": Column("Age"),
        "births_n": Column("Births, unweighted", 0),
        "woman_years_n": Column("Woman-years, unweighted", 1),
        "births": Column("Births", 2),
        "woman_years": Column("Woman-years", 2),
        "asfr": Column("ASFR", 4),
        "tfr": Column("TFR", 3),
    }
    note = words.sentences(
        f"Births and exposure in the {files.results.settings['direct_months']} months before the "
        "month of interview, weighted unless the heading says otherwise.",
        "The all-women factors add the woman-years of the never married, who were not interviewed."
        if files.results.survey.factors
        else "",
        "The age-specific fertility rate (ASFR) is births / woman-years, and the TFR is 5 × the "
        "sum of the ASFRs.",
    )
    return files.table("Births and woman-years by age", rows, columns, note)
