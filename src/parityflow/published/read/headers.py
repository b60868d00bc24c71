"""Find the header, and tell from it which kind of table this is."""

import re
from collections import defaultdict
from dataclasses import dataclass

from parityflow.published.read.grid import Row
from parityflow.published.read.labels import key, parse_span

# A group's name joins these columns in this order, whatever their order in the file.
GROUPS = (
    "country", "code", "zone", "region", "state", "province", "district", "area", "residence",
    "group", "year",
)  # fmt: skip

_ORDER = "(birth)?order(ofbirth)?"
_PARITY = "parity|parities|ceb|(numberof|noof)?children(everborn)?"
_WOMEN = "(numberof|noof)?(women|females)|n|number|count|freq|frequency"
_AGE = "(mothers?|womans|womens|present)?ages?(groups?)?(of(mothers?|wom[ae]n))?"

# Each kind's columns, as patterns for a name's key; a leading "?" marks an optional one.
COLUMNS = {
    "interval_moments": {
        "parity": f"{_PARITY}|i|progression|transition",
        "mean_closed": "meanclosed|eti?",
        "mean_square_closed": "meansquareclosed|eti?2|et2i",
        "mean_open": "meanopen|eui?c?",
        "?mean_last": "meanlast|evi?",
        "?mean_square_last": "meansquarelast|evi?2|ev2i",
        "?n": _WOMEN,
    },
    "women_by_parity": {"age": _AGE, "parity": _PARITY, "women": _WOMEN},
    "births_by_order": {
        "order": f"{_ORDER}|parity|i",
        "births": "(numberof|noof|total)?(live)?births|bi?",
        "?mean_age": "(mothers?)?(mean|average)age(ofmothers?)?(at(child)?birth)?|mab|mi?",
    },
    "recent_intervals": {
        "?class": "(mostrecent)?(birth)?interval(class)?|mrbi|class|time|duration|years",
        "?from": "from(years)?|lower",
        "?to": "to(years)?|upper",
        "women": f"{_WOMEN}|observed(frequency)?",
    },
    "rates": {"?year": "year", "?cohort": "(birth)?cohort", "age": "age", "?all": "asfr"},
}
ORDER_RATE = re.compile(r"asfr(\d{1,2})(p|plus)?")
KINDS = (
    "births by order (order, births, mean age); women by parity (age, parity, women; or ages "
    "against parities 0, 1, 2…); interval moments (parity, E(T), E(T²), E(U)); most recent "
    "intervals (interval, women); HFD rates (Year or Cohort, Age, ASFR1, ASFR2…)"
)

_OTHER_HFD = {
    r"adjtfr\w*": "tempo-adjusted TFRs (adjtfrRR, adjtfrRRbo)",
    r"(sd)?c?mab\d\w*|(sd)?c?mab": "mean ages at birth (mabRRbo, mabVHbo)",
    r"(tfr|ccf|patfr)\d*p?": "total fertility rates (tfrRRbo, tfrVHbo)",
    r"c[pc]fr\d*p?": "cumulative rates (cpfrRRbo, ccfrVHbo)",
    r"[mq]1x": "conditional rates or fertility tables (mi, pft, cft)",
    r"b1": "birth counts (birthsRRbo)",
    r"exposure|e0x": "exposures (exposRR, exposRRpa)",
    r"asfr": "rates without birth order (asfrRR, asfrVH)",
}
_PROSE = {"by", "and", "of", "the", "with", "according"}
# Units that can be dropped from a name. In "Births (male)" or "Women (%)" the brackets matter.
_UNIT = re.compile(
    r"\s*[(\[,]\s*((in )?(completed )?(years|yrs|months)|number|no\.|[a-z]_?i?|\d)[)\]]?$"
    r"| in (years|months)$",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Header:
    kind: str  # a key of COLUMNS, "parities_across", "ages_across", "other_hfd" or "download"
    position: int  # among the top rows
    names: list[str]
    columns: dict[str, list[int]]  # by role; only the role "across" may have several
    refusal: str = ""


def find_header(top: list[Row]) -> Header | None:
    """The first row that names a known kind's columns."""
    for position, row in enumerate(top):
        if _is_prose(row):
            continue
        # A name in a cell merged over two rows is stored in the upper one.
        above = top[position - 1].cells if position and not _is_prose(top[position - 1]) else []
        above = above + [""] * (len(row.cells) - len(above))
        merged = [name or upper for name, upper in zip(row.cells, above, strict=False)]
        merged += above[len(merged) :]
        two_rows = sum(map(bool, above)) > 1 and sum(map(bool, row.cells)) > 1
        for names in (merged, row.cells) if two_rows else (row.cells,):
            if header := _recognise(names, position, top):
                return header
    return None


def _is_prose(row: Row) -> bool:
    """Whether a row is a title. Split at spaces, "Births by order" would pass for a header."""
    return not _PROSE.isdisjoint(map(str.casefold, row.cells))


def _recognise(names: list[str], position: int, top: list[Row]) -> Header | None:
    keys = [_keys(name) for name in names]

    def matching(pattern: str) -> list[int]:
        return [i for i, own in enumerate(keys) if any(re.fullmatch(pattern, k) for k in own)]

    def header(kind: str, columns: dict[str, list[int]], refusal: str = "") -> Header:
        roles = defaultdict(list, {role: found for role, found in columns.items() if found})
        for group in GROUPS:
            if group not in columns and (found := matching(f"{group}(name|ut)?")):
                roles[f"group:{group}"] = found
        return Header(kind, position, names, dict(roles), refusal)

    if matching("obsvalue") and matching("timeperiod"):
        return header("download", {})

    is_hfd = bool(matching("year|cohort"))
    if is_hfd and matching("asfr.*"):
        title = " ".join(row.text for row in top[:position]).casefold()
        if matching("ardy") or "vertical parallelogram" in title:
            return header("other_hfd", {}, "rates by age reached in the year (asfrVV, asfrVVbo)")
        if (matching("year") and matching("cohort")) or "lexis triangle" in title:
            return header("other_hfd", {}, "rates by Lexis triangle (asfrTR, asfrTRbo)")

    for kind, roles in COLUMNS.items():
        columns = {role.lstrip("?"): matching(pattern) for role, pattern in roles.items()}
        complete = all(columns[role] for role in roles if not role.startswith("?"))
        if kind == "recent_intervals":
            complete &= bool(columns["class"] or (columns["from"] and columns["to"]))
            # Many other tables have a column called time, and one called n or freq.
            if not matching(".*interval.*|mrbi|from.*|lower"):
                complete &= _holds_classes(top[position + 1 :], columns["class"])
        if kind == "rates":
            columns["across"] = matching(ORDER_RATE.pattern)
            complete &= is_hfd and bool(columns["across"])
        if complete:
            return header(kind, columns)

    spans = {i: span for i, name in enumerate(names) if (span := parse_span(name))}
    corner = min(spans, default=0) - 1
    blank_corner = [corner] if corner >= 0 and not names[corner] else []
    lows = {span.low for span in spans.values()}
    if {0, 1, 2} <= lows and (down := matching(_AGE) or blank_corner):
        return header("parities_across", {"down": down, "across": list(spans)})
    ages = [span for span in spans.values() if 10 <= span.low < 100]
    ranges = sum(not span.is_single for span in ages)
    if ages and (down := matching(_PARITY) or (blank_corner if ranges > 1 else [])):
        return header("ages_across", {"down": down, "across": list(spans)})

    for pattern, what in _OTHER_HFD.items():
        if is_hfd and matching(pattern) and all(len(name.split()) < 2 for name in names):
            return header("other_hfd", {}, what)
    return None


def _holds_classes(rows: list[Row], columns: list[int]) -> bool:
    """Whether some cell is a class of years, such as 2-3 or > 9.25."""
    cells = (row.cells[i] for row in rows for i in columns if i < len(row.cells))
    spans = (parse_span(cell, whole=False) for cell in cells)
    return any(span and not span.is_single and span.low < 100 for span in spans)


def _keys(name: str) -> set[str]:
    return set() if "%" in name else {key(name), key(_UNIT.sub("", name))}
