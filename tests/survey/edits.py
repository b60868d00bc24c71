"""What users do to a women's file, and quick ways to see what parityflow makes of it."""

import warnings

from support import pick

import parityflow
from parityflow.config.settings import Settings
from parityflow.survey.groups.select import select
from parityflow.survey.layouts.variables import PER_BIRTH, extra_variables
from parityflow.survey.records.recode import recode_from_frame
from parityflow.survey.settings import SurveySettings
from parityflow.survey.tidy import tidy


def tidied(data, labels=None, **settings):
    labels = data.attrs.get("value_labels", {}) | (labels or {})
    recode = recode_from_frame(data, labels, {}, [])
    return tidy(recode, SurveySettings(**settings))[0]


def selected(data, labels=None, **keys):
    """The women's groups and cases."""
    settings = Settings(**keys)
    recode = recode_from_frame(data, labels or {}, settings, extra_variables(settings.variables))
    return select(recode, tidy(recode, settings)[0], settings)[0]


def facts_of(data, labels=None, **settings):
    return tidied(data, labels, **settings).description


def estimated(data, methods="direct", by="total", **settings):
    """The rows, and the notes as one text."""
    with warnings.catch_warnings(record=True) as notes:
        warnings.simplefilter("always")
        rows = parityflow.estimate(data, methods=methods, by=by, **settings)
    return rows, " ".join(str(note.message) for note in notes)


def given(rows, method, measure):
    """The rows that hold a figure."""
    return rows[(rows["method"] == method) & (rows["measure"] == measure)].dropna(subset="estimate")


def without(data, *variables):
    return data.drop(columns=[name for name in data if name.partition("_")[0] in variables])


def without_births(data, dropped):
    """Blank the slots for which `dropped(data, suffix)` holds."""
    blanks, stems = {}, [stem for stem in PER_BIRTH if f"{stem}_01" in data]
    for name in data.filter(regex="^b3_"):
        where = dropped(data, name[2:])
        blanks |= {stem + name[2:]: data[stem + name[2:]].mask(where) for stem in stems}
    return data.assign(**blanks)


def recent_births_only(data, months):
    return without_births(data, lambda d, slot: d["b3" + slot] < d["v008"] - months)


def dated(data, months):
    """The same women, with every date moved."""
    dates = data.filter(regex="^(v008|v011|v509|b3_)")
    return data.assign(**(dates.add(months, axis=0)))


def tfr(data, **settings):
    """The total's direct TFR, from a women's file or from rows of estimates."""
    rows = data if "measure" in data else estimated(data, **settings)[0]
    return pick(rows, "direct", "tfr")["estimate"]
