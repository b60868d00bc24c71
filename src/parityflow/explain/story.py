"""The explanation, section by section."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path
from textwrap import indent

import numpy as np
import pandas as pd

from parityflow.errors import ParityflowError
from parityflow.explain import contrast
from parityflow.explain.audit import Audit, Question
from parityflow.explain.records import MICRODATA, save_records
from parityflow.glossary import MEASURES, flag
from parityflow.methods import METHODS
from parityflow.methods.base.audit_reader import number, table
from parityflow.methods.base.method import RecordsMethod, TotalsMethod
from parityflow.pipeline.store import layout
from parityflow.variance.confidence_intervals import normal_interval


def answer(out: Path, question: Question, rows: Path | None) -> str:
    if question.measure == "tfr_part":
        question = replace(question, contrast=True)
    audit = Audit(out, question)
    with np.errstate(all="ignore"):  # an undefined estimate is explained like any other
        sections = list(
            _contrasts(out, question, audit, rows) if question.contrast else _one(audit, rows)
        )
    return "\n\n".join(_section(title, lines) for title, lines in sections if lines)


def _one(audit: Audit, rows: Path | None) -> Iterator[tuple[str, list[str]]]:
    yield "Estimate", list(_estimate(audit))
    yield "Who was counted", list(_selection(audit))
    yield "Totals", list(_totals(audit))
    yield "Formula", list(METHODS[audit.method].explain(audit))
    yield "Standard error", list(_standard_error(audit))
    yield "Files", list(_files(audit, rows))


def _contrasts(
    out: Path, question: Question, audit: Audit, rows: Path | None
) -> Iterator[tuple[str, list[str]]]:
    """Yield the sections that explain each contrast of a figure.

    A figure can have two contrasts: with another group, and with another case of its own group.
    """
    if rows:
        raise ParityflowError("--rows saves the women behind one estimate. Leave out --contrast.")
    for _, row in audit.rows.iterrows():
        questions = contrast.sides(row, question, audit.read(f"{layout.SELECT}/groups.csv"))
        own, reference = (Audit(out, each) for each in questions)
        against = f"{row['reference']}, case {row['reference_case']}"
        figure = f"difference = {number(row['difference'])}{_error(row)}"
        if pd.notna(row["p_value"]):
            figure += f", p = {row['p_value']:.3g}"
        yield "Contrast", [f"{_heading(audit)}, less {against}", figure, *_flags([row["flag"]])]
        for title, side in (("The group", own), ("Its reference", reference)):
            yield title, [*_estimate(side), *METHODS[side.method].explain(side)]
            audit.used |= side.used
        yield "Formula", list(contrast.difference(row, own, reference))
    yield (
        "Standard error",
        [
            audit.about["design"],
            "The difference is recomputed in each jackknife replicate of the whole sample, which",
            "allows for the clusters that the two groups share.",
            "The 95% confidence interval is the difference ± 1.96 SE.",
        ],
    )
    yield "Files", list(_used_files(audit))


def _section(title: str, lines: Iterable[str]) -> str:
    return f"{title}\n{indent(chr(10).join(lines), '  ')}"


def _heading(audit: Audit) -> str:
    survey, description = audit.about["name"], audit.about["facts"] or {}
    if description.get("simulated"):
        survey += " (SIMULATED data)"
    parity = "" if audit.parity is None else f", parity {audit.parity}"
    group = f"{audit.row['by']}: {audit.row['group']}"
    return f"{survey}, {group}, {audit.method}, case {audit.case}{parity}"


def _error(row: pd.Series) -> str:
    if pd.isna(row["se"]):
        return ""
    se, lower, upper = map(number, row[["se", "lower", "upper"]])
    return f" (SE {se})" if pd.isna(row["lower"]) else f" (SE {se}; 95% CI {lower} to {upper})"


def _flags(texts: Iterable[str]) -> Iterator[str]:
    for word in dict.fromkeys(filter(None, ";".join(texts).split(";"))):
        yield f"Flag {word}: {flag(word).meaning}"


def _estimate(audit: Audit) -> Iterator[str]:
    row, method = audit.row, METHODS[audit.method]
    yield _heading(audit)
    yield method.summary
    if isinstance(method, RecordsMethod):
        yield table(audit.rows[list(method.shown)])
    else:
        yield MEASURES[audit.measure].meaning
        n = f", n = {row['n']:,.0f}" if pd.notna(row["n"]) else ""
        yield f"{audit.measure} = {number(row['estimate'])}{_error(row)}{n}"
    yield from _flags(audit.rows["flag"])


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
    sources = () if isinstance(method, RecordsMethod) else method.sources(audit)
    for name in filter(None, (source.selection for source in sources)):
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
    for source in () if isinstance(method, RecordsMethod) else method.sources(audit):
        rows = audit.totals(source.spec, case=source.case)
        rows = rows[source.covers(rows.iloc[:, 0])]
        yield f"{source.spec.name}.csv (weighted; columns ending in _n are unweighted):"
        yield table(rows)


def _standard_error(audit: Audit) -> Iterator[str]:
    row, method = audit.row, METHODS[audit.method]
    if audit.is_table:
        yield "None: a published table has no sample design."
    elif isinstance(method, RecordsMethod):
        yield method.errors
    elif isinstance(method, TotalsMethod) and pd.notna(row["se"]):
        unit = "random set of clusters" if "grouped_jackknife" in row["flag"] else "cluster"
        yield f"Jackknife: the estimate r is recomputed without each {unit} j, giving r(j)."
        if "linearised_se" in row["flag"]:
            yield "The fit is not repeated: its parameters move linearly with the totals."
        if "stratified" in row["flag"]:
            yield "The other n − 1 clusters of j's stratum are scaled up to take its place."
            yield "SE² = Σ (n − 1)/n × (r(j) − r)²."
        else:
            yield "SE² = (k − 1)/k × Σ (r(j) − r)², over the group's k clusters, without strata."
        measure, interval = MEASURES[audit.measure], row[["lower", "upper"]].to_numpy(float)
        normal = normal_interval(row["estimate"], row["se"], measure.lowest, measure.highest)
        if np.allclose(interval, normal, rtol=1e-9, atol=0):
            yield "The 95% confidence interval is r ± 1.96 SE."
        else:
            yield "The 95% confidence interval is Wilson's, for a proportion."
            yield "Its effective sample size is r(1 − r) / SE²."


def _used_files(audit: Audit) -> Iterator[str]:
    yield f"In {audit.folder}, with the meaning of each column in manifest.json:"
    yield from (f"  {name}" for name in sorted(audit.used))


def _files(audit: Audit, rows: Path | None) -> Iterator[str]:
    yield from _used_files(audit)
    if not audit.is_table:
        yield f"Records, keyed by their row in {layout.EXTRACT}/recode.parquet:"
        yield f"  {', '.join(MICRODATA)}"
    if rows:
        yield f"The {save_records(audit, rows):,} women behind this estimate are in {rows}."
    elif not audit.is_table:
        yield "Add --rows FILE.csv to save the women behind this estimate."
