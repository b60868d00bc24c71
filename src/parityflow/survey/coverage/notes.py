"""What the user is told about who is in the file, and what a declared `sample` overrules."""

from collections.abc import Iterator
from dataclasses import replace

from parityflow.survey.description import (
    LEAST_OLDEST_AGE,
    SELECTIONS,
    USUAL_AGES,
    SurveyDescription,
    listed,
)

_SUBSET_REMEDY = "Use the whole women's file, or set `sample: subset` to study these women alone."


def with_notes_on_sample(found: SurveyDescription) -> SurveyDescription:
    """The final description, with the notes and flags that follow from who the women are."""
    description = _as_declared(found) if found.declared else found
    flags, notes = list(description.flags), list(description.notes)
    if description.subset:
        flags.append("subset")
        notes.append(
            f"`sample: subset` is set, so every figure describes the {found.women:,} {found.who} "
            "in this file and no wider population. No all-women factors are used."
        )
    elif description.selections:
        flags.append("selected_women")
        notes.append(f"The file holds only {found.who}. {_loss(found)} {_SUBSET_REMEDY}")
    elif description.has_limited_ages:
        notes.append(f"The file holds only {description.who}. {_loss_of_ages(description)}")
    notes += [
        f"In {areas}, the file holds only women {clause}. Groups with any of them, such as the "
        "total, lose what that choice would bias, and the rest is flagged. Use the whole women's "
        "file, or drop those areas."
        for areas, clause in _selected_areas(description)
    ]
    if description.lacks_factors and not description.selections:
        notes.append(_note_on_factors(description))
    return replace(description, flags=tuple(dict.fromkeys(flags)), notes=tuple(notes))


def _as_declared(found: SurveyDescription) -> SurveyDescription:
    """Take the women to be those that `sample` declares, and keep each doubt as a flag and note."""
    obeyed = replace(
        found,
        selections=(),
        lowest_parity=0,
        youngest_age=min(found.youngest_age, USUAL_AGES[0]),
        missing_ages=(),
        selected_in_part={},
    )
    flags = ["selected_women"] if found.selections or found.selected_in_part else []
    if found.ages != obeyed.ages:
        flags.append("limited_ages")
    doubts = [f"only {found.who}"] if found.who != obeyed.who else []
    doubts += [f"only women {clause} in {areas}" for areas, clause in _selected_areas(found)]
    notes = [
        f"The file seems to hold {doubt}. Since `sample: {_setting(found)}` is set, that doubt "
        "withholds nothing. The figures are flagged, and are biased if other women were dropped."
        for doubt in doubts
    ]
    return replace(obeyed, flags=(*found.flags, *flags), notes=(*found.notes, *notes))


def _setting(description: SurveyDescription) -> str:
    return "ever_married" if description.ever_married else "all_women"


def _selected_areas(description: SurveyDescription) -> Iterator[tuple[str, str]]:
    """For each selection that only some areas have: their names, and its clause."""
    by_area = description.selected_in_part
    for selection in dict.fromkeys(by_area.values()):
        yield (
            listed([name for name in by_area if by_area[name] == selection]),
            SELECTIONS[selection],
        )


def _loss(description: SurveyDescription) -> str:
    if description.is_chosen_by_outcome:
        return "That choice decides their ratios and rates, so none is given."
    if description.lacks_childless_share:
        first = max(description.lowest_parity, 1)
        return f"Ratios are given from parity {first}, flagged, and nothing that counts all women."
    if not description.counts_all_women:
        return "Their ratios are given, flagged, and nothing that counts all women."
    return "The figures are theirs and not those of all women, and are flagged."


def _loss_of_ages(description: SurveyDescription) -> str:
    starts_on_time = description.youngest_age <= USUAL_AGES[0] and not description.missing_ages
    if starts_on_time and description.oldest_age >= LEAST_OLDEST_AGE:
        return "Its TFRs leave out the few births at older ages, and are flagged."
    if description.declared:
        return "The figures leave out the missing ages, and are flagged."
    # `sample: subset` is no remedy here: it drops the factors, and its TFR covers only some ages.
    loss = "What needs the missing ages is withheld, and the rest is flagged."
    if description.oldest_age < LEAST_OLDEST_AGE:
        return f"{loss} A TFR needs the whole women's file."
    return (
        f"{loss} Use the whole women's file or, if no woman was dropped from this one, set "
        f"`sample: {_setting(description)}`."
    )


def _note_on_factors(description: SurveyDescription) -> str:
    note = (
        "The file is taken to hold only ever-married women, and has no all-women factors (awfactt) "
        "that exceed 100, so nothing that counts all women can be estimated. Use the whole women's "
        "file, with any factors that it has, or set `sample: subset` to study these women alone."
    )
    # Where the file records marriage, it is known that no single women are in it.
    if description.declared or {"v501", "v502", "v509", "v511"} & {*description.variables}:
        return note
    return f"{note} If never-married women were interviewed too, set `sample: all_women`."
