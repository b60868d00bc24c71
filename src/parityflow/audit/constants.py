"""The audit workbook's last sheet: each group's constants, and where they came from."""

import pandas as pd

from parityflow.audit.rows import GROUP, AuditFiles, Column
from parityflow.methods.completed import KNOWN_STATUS
from parityflow.methods.growth import SHARE_GIRLS
from parityflow.report.tables.table import Table

_NAMES = {
    "growth_rate": "r, growth rate",
    "grr": "G, gross reproduction rate",
    "infant_survival": "l₁, survival to age one",
    "mean_age": "Mean age of the age-specific rates",
    "p0": "P₀, in every case",
    "ever_married_share": "Share ever married",
}
_SOURCES = {"set": "Set in the config", "derived": "Derived from the whole survey"}
_DERIVATION = (
    f"Where they are derived, G is {SHARE_GIRLS} × the whole survey’s TFR, l₁ is the share of "
    "children born 12-71 months ago who reached 12 months, and r is ln(G × l₁) / the mean "
    "age of the age-specific rates."
)
_COLUMNS = [*GROUP, "constant", "value", "source"]


def constants(files: AuditFiles) -> Table | None:
    stored = [files.workings(method, "constants") for method in ("singh", "truncated")]
    parts = [
        each.assign(constant=each["constant"].replace(_NAMES), source=each["source"].map(_SOURCES))
        for each in stored
        if len(each)
    ]
    parts += [*_first_birth_ratios(files), *_shares_ever_married(files)]
    if not parts:
        return None
    # A value that was set comes first, and replaces the one that the group's women give.
    rows = pd.concat(part[_COLUMNS] for part in parts).drop_duplicates([*GROUP, "constant"])
    rows = pd.DataFrame(files.groups, columns=GROUP).merge(rows, on=GROUP)
    is_set = (
        (rows["constant"] == _NAMES["p0"]).groupby([rows["by"], rows["group"]]).transform("any")
    )
    rows = rows[~(is_set & rows["constant"].str.startswith("P₀: "))]
    columns = {
        "constant": Column("Constant"),
        "source": Column("Source"),
        "value": Column("Value", 6),
    }
    note = "These enter the formulas on the earlier sheets."
    if (rows["source"] == _SOURCES["derived"]).any():
        note = f"{note} {_DERIVATION}"
    return files.table("Constants", rows, columns, note)


def _first_birth_ratios(files: AuditFiles) -> list[pd.DataFrame]:
    """Each case's P0, which is the share of mothers among its women.

    A case that only mothers can meet uses the share among women aged 45 or more instead.
    """
    cases, older = (files.totals("singh", name) for name in ("birth_orders", "completed"))
    if cases.empty or older.empty:
        return []
    borrowed = _share(older, "mothers", "all_women", "mothers", _aged(older))
    parts = [cases[[*GROUP, "case"]].drop_duplicates().merge(borrowed.drop(columns="case"))]
    if len(own := files.totals("singh", "case_women")):
        parts = [part[~part["case"].isin(own["case"])] for part in parts]
        parts.insert(0, _share(own, "case_mothers", "case_women", "mothers", "women in the case"))
    return [
        part.assign(constant="P₀: " + files.case_names(part["case"])) for part in parts if len(part)
    ]


def _shares_ever_married(files: AuditFiles) -> list[pd.DataFrame]:
    older = files.totals("truncated", "completed")
    if older.empty:
        return []
    whole, of_whom = "all_women", _aged(older)
    if KNOWN_STATUS in older:  # the estimators leave out women whose status is unknown
        whole, of_whom = KNOWN_STATUS, f"{of_whom} of known marital status"
    shares = _share(older, "ever_married", whole, "ever married", of_whom)
    return [shares.assign(constant=_NAMES["ever_married_share"])]


def _aged(older: pd.DataFrame) -> str:
    return f"women aged {older['ages'].iloc[0]}"


def _share(totals: pd.DataFrame, part: str, whole: str, who: str, of_whom: str) -> pd.DataFrame:
    totals = totals[totals[whole] > 0]
    sources = [
        f"{some:,.2f} {who} / {everyone:,.2f} {of_whom}, weighted"
        for some, everyone in zip(totals[part], totals[whole], strict=True)
    ]
    return totals[[*GROUP, "case"]].assign(value=totals[part] / totals[whole], source=sources)
