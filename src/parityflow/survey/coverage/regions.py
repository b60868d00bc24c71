"""A survey's regions: their names, which of them it covers, and those that a config names."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from parityflow.arrays import Array
from parityflow.errors import ParityflowError, suggest
from parityflow.survey import india
from parityflow.survey.chance import hardly_any, hardly_any_by_group, stray_limit
from parityflow.survey.description import Findings, as_region, listed
from parityflow.survey.layouts.variables import CODED, OTHER_WEIGHTS
from parityflow.survey.records.labels import coded_names, label_or_code, labelled, value_names
from parityflow.survey.records.recode import Recode

# Fewer women than this may all have one religion or wealth quintile by chance.
_TOO_MANY_TO_BE_ALIKE = 500
_MOST_REGIONS_NAMED = 5


@dataclass(frozen=True, kw_only=True)
class Area(Findings):
    only: dict[str, str]
    regions: tuple[str, ...]
    absent_regions: tuple[str, ...]


def region_labels(recode: Recode, is_india: bool, nfhs: india.Round | None) -> pd.Categorical:
    """Each row's region, which is missing without v024. India's states get one spelling each."""
    if "v024" not in recode:
        return pd.Categorical.from_codes(np.full(len(recode.data), -1), [])
    column, labels = recode.data["v024"], recode.labels.get("v024", {})
    if not is_india:
        return labelled(column, value_names(column, labels).get)
    written = {code: label_or_code(code, labels) for code in column.dropna().unique()}
    states = labelled(column, india.name_states(written, nfhs).get)
    return states.reorder_categories(sorted(states.categories))


def judge_area(
    recode: Recode, women: pd.DataFrame, regions: pd.Categorical, *, is_india: bool
) -> Area:
    """The regions that the estimates cover, and what all their women have in common."""
    rows, has_weight = women["row"].to_numpy() - 1, women["weight"].to_numpy() > 0
    only = _shared_by_all(recode, rows[has_weight])
    notes = [
        f"Only the women whose {name} is {label} have a weight (v005) above zero, so every "
        "estimate is theirs."
        for name, label in only.items()
        if name not in _shared_by_all(recode, rows)
    ]
    number = regions.codes[rows].astype(np.intp) + 1  # 0 for no region
    size, weighted = np.bincount(number), np.bincount(number, has_weight)
    is_weightless = (weighted < size) & hardly_any_by_group(number, has_weight)
    is_covered = (weighted > 0) & ~is_weightless
    # A few miscoded women must not turn the file of one state into a file of several.
    is_tiny = is_covered & (size <= stray_limit(len(rows)))
    if hardly_any(is_tiny[number]):
        is_covered &= ~is_tiny
    covered, weightless = (
        sorted(regions.categories[np.flatnonzero(each[1:])]) for each in (is_covered, is_weightless)
    )
    if weightless:
        notes.append(_note_on_weights(recode, rows[regions[rows].isin(weightless)], weightless))
    if is_india and covered:
        notes += _notes_on_states(recode, regions, covered)
    held = set(recode.data["v024"].take(rows[is_covered[number]]).unique()) if covered else set()
    unused = {v.strip() for code, v in recode.labels.get("v024", {}).items() if code not in held}
    absent = sorted({*unused, *weightless} - {*covered}) if covered else []
    return Area(only=only, regions=tuple(covered), absent_regions=tuple(absent), notes=notes)


def _note_on_weights(recode: Recode, rows: Array, names: list[str]) -> str:
    other = next((name for name in OTHER_WEIGHTS if (recode.numbers(name, rows) > 0).any()), None)
    where = f"Their weight is in {other}:" if other else "If another variable holds their weight,"
    return (
        f"The {len(rows):,} women in {', '.join(map(as_region, names))} have a weight (v005) of "
        f"zero, so they get no estimates and the totals leave them out. {where} a run with "
        f"`columns: {{v005: {other or 'sv005'}}}` gives each region's own figures. Such a weight "
        "is not valid for totals across regions."
    )


def _notes_on_states(recode: Recode, regions: pd.Categorical, covered: list[str]) -> list[str]:
    if not any(map(india.state_name, covered)):
        return [
            f"The regions ({listed(covered)}) are not India's states, so they keep their own "
            "names and are in none of India's zones."
        ]
    column, notes = recode.data["v024"], []
    labels = recode.labels.get("v024", {})
    first_rows = np.flatnonzero(~column.duplicated() & column.isin(list(labels)))
    read_as = {labels[column.iloc[row]]: regions[row] for row in first_rows}
    guessed = [
        f"'{label}' as {name}"
        for label, name in read_as.items()
        if not india.state_name(label) and india.state_name(name)
    ]
    if guessed:
        notes.append(
            "Some labels of v024 are no known spelling of a state, and were read by their code or "
            f"the nearest name: {listed(guessed)}."
        )
    if unknown := [name for name in covered if not india.state_name(name)]:
        notes.append(
            "These regions are not known as states, so they are in no zone or trend: "
            f"{listed(unknown)}. Label v024 with the states' names."
        )
    return notes


def _shared_by_all(recode: Recode, rows: Array) -> dict[str, str]:
    """The residence, education, wealth or religion that all these women have, if any."""
    variables = {name: variable for name, (variable, _) in CODED.items()}
    if len(rows) >= _TOO_MANY_TO_BE_ALIKE:
        variables |= {"wealth": "v190", "religion": "v130"}
    shared = {}
    for name, variable in variables.items():
        if variable not in recode:
            continue
        position, codes = pd.factorize(recode.data[variable].take(rows))
        commonest = int(np.bincount(position + 1).argmax()) - 1
        if commonest >= 0 and hardly_any(position != commonest):
            code = codes[commonest]
            if name not in CODED:
                shared[name] = label_or_code(code, recode.labels.get(variable, {})).casefold()
            elif code in CODED[name][1]:
                shared[name] = CODED[name][1][code]
    return shared


def areas_of(recode: Recode, regions: pd.Categorical, rows: Array) -> Iterator[tuple[str, Array]]:
    """The name of each region and then each residence, with its positions among these rows."""
    by_region = {as_region(name): code for code, name in enumerate(regions.categories)}
    by_residence = {
        f"{name} areas": code for code, name in coded_names(recode, "residence").items()
    }
    residence = recode.numbers("v025", rows)
    for codes, names in ((regions.codes[rows], by_region), (residence, by_residence)):
        for name, code in names.items():
            if 0 < len(positions := np.flatnonzero(codes == code)) < len(rows):
                yield name, positions


def in_regions(regions: pd.Categorical, rows: Array) -> str:
    """' in Bihar, Goa' if these rows lie in a few of the file's regions, and otherwise ''."""
    found = sorted(regions[rows].dropna().unique())
    if 0 < len(found) <= _MOST_REGIONS_NAMED and len(found) < len(regions.categories):
        return f" in {', '.join(map(as_region, found))}"
    return ""


def find_region(name: str, regions: list[str]) -> str | None:
    """The survey's own spelling of a region that a config names, if the survey has it."""
    spellings = {name.strip().casefold(), (india.state_name(name) or name).casefold()}
    return next((region for region in regions if region.casefold() in spellings), None)


def match_region(name: str, regions: list[str], key: str) -> str | None:
    """As `find_region`, but only an Indian state may be absent. `key` is the setting's name."""
    region = find_region(name, regions)
    if region is None and india.state_name(name) is None:
        raise ParityflowError(
            f"`{key}` names '{name}', which is not a region of this survey. "
            + suggest(name, regions)
        )
    return region
