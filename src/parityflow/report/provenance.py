"""What was read, how sound it looks, and how it was analysed."""

import json
from collections.abc import Iterator

from parityflow.methods import METHODS
from parityflow.report.exhibits import Exhibit, Table
from parityflow.report.results import OBSERVED, TOTAL, Cell, Results
from parityflow.survey.india import ROUNDS

_TFR_TOLERANCE = 0.02


def description(results: Results) -> str:
    source, facts = results.about["source"], results.facts
    if not results.is_survey:
        kind = results.about["kind"].replace("_", " ")
        return f"A published table of {kind}, with no standard errors."
    nfhs = ROUNDS.get(facts["round"])
    what = nfhs.title if nfhs else facts["code"] or source["file"]
    what = f"SIMULATED data shaped like {what}" if results.simulated else what
    women = f"{facts['women']:,} {'ever-married ' * facts['ever_married']}women"
    clusters = f" in {facts['clusters']:,} clusters" * bool(facts["clusters"])
    return f"{what}: {women}{clusters}, interviewed in {int(facts['year'])}."


def against_published(results: Results) -> str:
    """For an NFHS round: whether the file was read as its report read it."""
    nfhs = ROUNDS.get(results.facts.get("round") or "")
    if nfhs is None:
        return ""
    women, tfr = results.facts["women_read"], results.cell(TOTAL, OBSERVED, "tfr")
    text = f"Women read: {women:,} (published for {nfhs.title}: {nfhs.women:,})."
    if tfr.shown:
        doubt = "" if nfhs.tfr_confirmed else ", unconfirmed"
        text += f" Direct TFR: {tfr.value:.2f} (published: {nfhs.tfr:.2f}{doubt})."
    if results.simulated:
        return f"{text} Simulated data is not meant to match."
    differs = women != nfhs.women or abs(tfr.value - nfhs.tfr) > _TFR_TOLERANCE
    return text + " These differ: check that the file is the whole, unedited round." * differs


def warnings(results: Results) -> list[str]:
    quality = results.read("2_tidy/data_quality.csv")
    flagged = [] if quality is None else quality[quality["warning"] != ""].itertuples()
    return [
        f"{row.check}: {row.value:.3g}{'%' * (row.unit == '%')}. {row.warning}" for row in flagged
    ]


def data_quality(results: Results) -> Iterator[Exhibit]:
    yield against_published(results)
    yield from results.about["notes"]
    if (quality := results.read("2_tidy/data_quality.csv")) is not None:
        rows: list[list[str | Cell]] = [
            [row.check, Cell(row.value, digits=1), row.unit, Cell(row.n, digits=0), row.warning]
            for row in quality.itertuples()
        ]
        yield Table(
            "data_quality", "Checks on the data", ["Check", "Value", "Unit", "n", "Warning"], rows
        )
    if (selection := results.read("3_select/selection.csv")) is not None:
        rows = [
            [
                row.selection,
                row.keeps,
                row.unit,
                Cell(row.kept, digits=0),
                Cell(row.dropped, digits=0),
            ]
            for row in selection[selection["by"] == "total"].itertuples()
        ]
        header = ["Selection", "Keeps", "Unit", "Kept", "Dropped"]
        yield Table("selection", "What each filter kept and dropped", header, rows, folded=True)


def methods_and_settings(results: Results) -> Iterator[Exhibit]:
    ran = {*results.estimates["method"], *(["cox"] if results.hazard_ratios else [])}
    rows: list[list[str | Cell]] = [
        [name, m.summary, m.assumes] for name, m in METHODS.items() if name in ran
    ]
    yield Table("methods", "The methods", ["Method", "What it is", "What it assumes"], rows)
    if results.is_survey:
        yield (
            "Estimates are weighted by v005. Standard errors come from the jackknife over "
            "clusters, and treat configured and derived constants as fixed. Limits are 95%."
        )
    if (constants := results.read("5_estimates/birth_order/constants.csv")) is not None:
        rows = [
            [row.constant, Cell(row.value, digits=4), row.source]
            for row in constants[constants["by"] == "total"].itertuples()
        ]
        yield Table(
            "constants", "Constants for the whole survey", ["Constant", "Value", "Source"], rows
        )
    source = results.about["source"]
    # The file's folder would tell a reader about the author's computer.
    settings = results.about["settings"] | {"file": source["file"], "checksum": source["checksum"]}
    rows = [[key, json.dumps(value, ensure_ascii=False)] for key, value in settings.items()]
    yield Table("settings", "Settings", ["Setting", "Value"], rows, folded=True)
