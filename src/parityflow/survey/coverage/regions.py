"""A survey's regions: their names, which of them it covers, and those that a config names."""

from collections import Counter
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from parityflow.arrays import Array
from parityflow.errors import ParityflowError, suggest
from parityflow.survey import india
from parityflow.survey.description import SurveyDescription, as_region, listed
from parityflow.survey.layouts.variables import CODED, OTHER_WEIGHTS
from parityflow.survey.records.recode import Recode

_TOO_MANY_TO_BE_ALIKE = 500


def plain(value: Any) -> str:
    """A code as people write it: 3, not 3.0."""
    whole = isinstance(value, float | np.floating) and float(value).is_integer()
    return str(int(value) if whole else value)


def value_names(column: pd.Series, labels: dict[float, str]) -> dict[Any, str]:
    """The name of each value in a column. Two codes with one label stay apart."""
    names = {v: labels.get(v, "").strip() or plain(v) for v in column.dropna().unique()}
    uses = Counter(names.values())
    return {v: f"{name} ({plain(v)})" if uses[name] > 1 else name for v, name in names.items()}


def region_names(recode: Recode, description: SurveyDescription) -> dict[Any, str]:
    """The name of each value of v024. India's states get their one spelling."""
    labels = recode.labels.get("v024", {})
    if not description.india:
        return value_names(recode.data["v024"], labels)
    written = {
        v: labels.get(v, "").strip() or plain(v) for v in recode.data["v024"].dropna().unique()
    }
    return india.name_states(written, description.nfhs)


def judge_area(recode: Recode, women: pd.DataFrame, description: SurveyDescription) -> None:
    """Set the regions that the estimates cover, and name those that have no weight."""
    rows, has_weight = women["row"].to_numpy() - 1, women["weight"].to_numpy() > 0
    description.only = _shared_by_all(recode, rows[has_weight])
    for name, label in description.only.items():
        if name not in _shared_by_all(recode, rows):
            description.notes.append(
                f"Only the women whose {name} is {label} have a weight (v005) above zero, so every "
                "estimate is theirs."
            )
    if "v024" not in recode:
        return
    names, column = region_names(recode, description), recode.data["v024"].take(rows)
    description.regions = sorted({names[code] for code in column[has_weight].dropna().unique()})
    held = set(column.dropna().unique())
    labelled = {
        label.strip() for code, label in recode.labels.get("v024", {}).items() if code not in held
    }
    weightless = sorted(
        {names[code] for code in column[~has_weight].dropna().unique()} - {*description.regions}
    )
    description.absent_regions = sorted({*labelled, *weightless} - {*description.regions})
    if weightless:
        there = rows[column.isin([code for code in names if names[code] in weightless])]
        other = next((w for w in OTHER_WEIGHTS if (recode.numbers(w, there) > 0).any()), None)
        remedy = (
            f"Their weight is in {other}: run again with `columns: {{v005: {other}}}`."
            if other
            else "If another variable holds their weight, name it, as `columns: {v005: sv005}`."
        )
        description.notes.append(
            f"All {len(there):,} women in {', '.join(map(as_region, weightless))} have a weight "
            f"(v005) of zero, so they get no estimates and the totals leave them out. {remedy}"
        )
    if description.india:
        _tell_states_by_code(recode, names, description)


def _shared_by_all(recode: Recode, rows: Array) -> dict[str, str]:
    """The residence, education, wealth or religion that each of these women has, if any."""
    shared = {}
    for name, (variable, labels) in CODED.items():
        codes = recode.numbers(variable, rows)
        if (codes == codes[0]).all() and codes[0] in labels:
            shared[name] = labels[int(codes[0])]
    for name, variable in {"wealth": "v190", "religion": "v130"}.items():
        if variable in recode and len(rows) >= _TOO_MANY_TO_BE_ALIKE:
            values = recode.data[variable].take(rows)
            if values.nunique(dropna=False) == 1 and pd.notna(code := values.iloc[0]):
                shared[name] = recode.labels.get(variable, {}).get(code, plain(code)).casefold()
    return shared


def parts_of_survey(
    recode: Recode, rows: Array, description: SurveyDescription
) -> Iterator[tuple[str, Array]]:
    """Each region and then each residence, named, with its positions among these rows."""
    for variable in ("v024", "v025"):
        if variable not in recode:
            continue
        part, codes = pd.factorize(recode.data[variable].take(rows), sort=True)
        if len(codes) < 2:
            continue
        if variable == "v024":
            names = {
                code: as_region(name) for code, name in region_names(recode, description).items()
            }
        else:
            names = {code: f"{name} areas" for code, name in CODED["residence"][1].items()}
        for number, code in enumerate(codes):
            if code in names:
                yield names[code], np.flatnonzero(part == number)


def in_regions(recode: Recode, rows: Array, description: SurveyDescription) -> str:
    """' in Bihar, Goa', if these rows lie in a few of the file's regions, and otherwise ''."""
    if "v024" not in recode:
        return ""
    names = region_names(recode, description)
    found = sorted({names[code] for code in recode.data["v024"].take(rows).dropna().unique()})
    if 0 < len(found) <= 5 and len(found) < len(set(names.values())):
        return f" in {', '.join(map(as_region, found))}"
    return ""


def _tell_states_by_code(
    recode: Recode, names: dict[Any, str], description: SurveyDescription
) -> None:
    labels = {code: label for code, label in recode.labels.get("v024", {}).items() if code in names}
    guessed = [
        f"'{label}' as {names[code]}"
        for code, label in labels.items()
        if not india.state_name(label) and india.state_name(names[code])
    ]
    if guessed:
        description.notes.append(
            "Some labels of v024 are no known spelling of a state, and were read by their code or "
            f"the nearest name: {listed(guessed)}."
        )
    if unknown := sorted({name for name in description.regions if not india.state_name(name)}):
        description.notes.append(
            "These regions are not known as states, so they are in no zone or trend: "
            f"{listed(unknown)}. Label v024 with the states' names."
        )


def match_region(name: str, regions: list[str], key: str) -> str | None:
    """The region that a config means; None for an Indian state that this survey lacks."""
    state = india.state_name(name)
    for region in regions:
        if region.casefold() == name.strip().casefold() or region == state:
            return region
    if state is None:
        raise ParityflowError(
            f"`{key}` names '{name}', which is not a region of this survey. "
            + suggest(name, regions)
        )
    return None
