"""The explanation, section by section."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from textwrap import indent

import numpy as np
import pandas as pd

from parityflow.core.method import RecordsMethod
from parityflow.core.trail import number, table
from parityflow.explain.audit import Audit, Question
from parityflow.explain.records import MICRODATA, save_records
from parityflow.glossary import MEASURES, flag
from parityflow.methods import METHODS
from parityflow.store import layout


def answer(out: Path, question: Question, rows: Path | None) -> str:
    audit = Audit(out, question)
    with np.errstate(all="ignore"):  # an undefined estimate is explained like any other
        sections = {
            "Estimate": list(_estimate(audit)),
            "Who was counted": list(_selection(audit)),
            "Totals": list(_totals(audit)),
            "Formula": list(METHODS[audit.method].explain(audit)),
            "Standard error": list(_standard_error(audit)),
            "Files": list(_files(audit, rows)),
        }
    return "\n\n".join(_section(title, lines) for title, lines in sections.items() if lines)


def _section(title: str, lines: Iterable[str]) -> str:
    return f"{title}\n{indent(chr(10).join(lines), '  ')}"


def _estimate(audit: Audit) -> Iterator[str]:
    row, facts = audit.row, audit.about["facts"] or {}
    parity = "" if audit.parity is None else f", parity {audit.parity}"
    survey, method = audit.about["name"], METHODS[audit.method]
    if facts.get("simulated"):
        survey += " (SIMULATED data)"
    yield f"{survey}, {row['by']}: {row['group']}, {audit.method}, case {audit.case}{parity}"
    yield method.summary
    if isinstance(method, RecordsMethod):
        yield table(audit.rows[list(method.shown)])
    else:
        yield MEASURES[audit.measure].meaning
        se, lower, upper = map(number, row[["se", "lower", "upper"]])
        limits = f" (SE {se}; 95% limits {lower} to {upper})" if pd.notna(row["se"]) else ""
        n = f", n = {row['n']:,.0f}" if pd.notna(row["n"]) else ""
        yield f"{audit.measure} = {number(row['estimate'])}{limits}{n}"
    for word in dict.fromkeys(filter(None, ";".join(audit.rows["flag"]).split(";"))):
        yield f"Flag {word}: {flag(word).meaning}"


def _selection(audit: Audit) -> Iterator[str]:
    if audit.is_table:
        return
    general = f"{layout.SELECT}/selection.csv"
    whole = audit.own(general, by="total", group="total")
    steps = [whole[whole["selection"].isin(["records", f"by {audit.row['by']}"])]]
    everyone = steps[0]["kept"].iloc[-1]
    women = audit.own(f"{layout.SELECT}/groups.csv")["women"].iloc[0]
    group = {"selection": "group", "keeps": audit.row["group"], "unit": "women"}
    steps.append(pd.DataFrame([group | {"kept": women, "dropped": everyone - women}]))
    method = METHODS[audit.method]
    extents = () if isinstance(method, RecordsMethod) else method.behind(audit)
    for name in filter(None, (extent.selection for extent in extents)):
        is_case = name == audit.case and name in audit.settings["cases"]
        file = general if is_case else audit.totals_file("selection")
        steps.append(audit.own(file, selection=name).assign(selection=name))
    shown = pd.concat(steps)[["selection", "keeps", "unit", "kept", "dropped"]]
    yield table(shown[~shown["keeps"].isin(["total", "a value of total"])])


def _totals(audit: Audit) -> Iterator[str]:
    if audit.is_table:
        rows = audit.read(audit.workings_file("table"))
        if "year" in rows:
            country, _, year = audit.row["group"].rpartition(":")
            rows = rows[(rows["group"] == country) & (rows["year"] == int(year))]
        elif audit.row["by"] != "total":
            rows = rows[rows["group"] == audit.row["group"]]
        yield f"As read from {audit.about['source']['file']}:"
        yield table(rows.drop(columns="group"))
        return
    method = METHODS[audit.method]
    for extent in () if isinstance(method, RecordsMethod) else method.behind(audit):
        rows = audit.totals(extent.sheet, case=extent.case)
        rows = rows[extent.covers(rows.iloc[:, 0])]
        yield f"{extent.sheet.name}.csv (weighted; columns ending in _n are unweighted):"
        yield table(rows)


def _standard_error(audit: Audit) -> Iterator[str]:
    if audit.is_table:
        yield "None: a published table has no sample design."
    elif isinstance(method := METHODS[audit.method], RecordsMethod):
        yield method.errors
    elif pd.notna(audit.row["se"]):
        unit = "batch of clusters" if "grouped_jackknife" in audit.row["flag"] else "cluster"
        yield f"The formula is worked again without each {unit} j in turn, giving r(j)."
        if "linearised_se" in audit.row["flag"]:
            yield "The fit is not repeated: its parameters move linearly with the totals."
        yield "SE² = (k − 1)/k × Σ (r(j) − r)². The limits are r ± 1.96 SE."


def _files(audit: Audit, rows: Path | None) -> Iterator[str]:
    yield f"In {audit.folder}, with the meaning of each column in manifest.json:"
    yield from (f"  {name}" for name in sorted(audit.used))
    if not audit.is_table:
        yield f"Records, keyed by their row in the raw file: {', '.join(MICRODATA)}"
    if rows:
        yield f"The {save_records(audit, rows):,} women behind this estimate are in {rows}."
    elif not audit.is_table:
        yield "Add --rows FILE.csv to save the women behind this estimate."
