"""From a file's wide rows to a table of women, a table of births and the survey's description."""

import numpy as np
import pandas as pd

from parityflow.arrays import Array
from parityflow.errors import ParityflowError
from parityflow.survey.coverage.fieldwork import date_fieldwork
from parityflow.survey.coverage.histories import judge_histories
from parityflow.survey.coverage.identity import identify
from parityflow.survey.coverage.notes import with_notes_on_sample
from parityflow.survey.coverage.pooling import check_one_survey
from parityflow.survey.coverage.regions import judge_area, region_labels
from parityflow.survey.coverage.sample import is_marked_ever_married, judge_sample
from parityflow.survey.coverage.unasked import find_unasked
from parityflow.survey.description import Findings, SurveyDescription
from parityflow.survey.design.clusters import cluster_keys, number_clusters
from parityflow.survey.design.factors import check_scale, read_factors, stated_factor
from parityflow.survey.design.weights import sample_weights
from parityflow.survey.records.births import (
    births_table,
    filled_slots,
    oldest_first,
    stated_births,
)
from parityflow.survey.records.marriage import has_married
from parityflow.survey.records.recode import Recode
from parityflow.survey.records.respondents import Respondents
from parityflow.survey.records.screening import NO_WOMEN, screen
from parityflow.survey.records.women import identifiers, women_table
from parityflow.survey.settings import SurveySettings

_FEWEST_SINGLE = 0.05  # in an ever-married sample, fewer single women than this are miscoded


def tidy(recode: Recode, settings: SurveySettings) -> tuple[Respondents, pd.DataFrame]:
    """The usable women and births with the survey's description, and the rows set aside.

    No step changes its arguments. Each returns its findings, and the description joins them.
    """
    if recode.data.empty:
        raise ParityflowError(NO_WOMEN)
    identity = identify(recode, settings.round)
    check_scale(recode)
    regions = region_labels(recode, identity.india, identity.nfhs)
    slots, weight = filled_slots(recode), sample_weights(recode)
    keys = cluster_keys(recode, is_india=identity.india)

    reasons, screening = screen(recode, slots, weight, keys)
    possible = ~np.any(list(reasons.values()), axis=0)
    is_mother = (np.bincount(slots["woman"], minlength=len(keys)) > 0) | (stated_births(recode) > 0)
    factor = stated_factor(recode)
    is_of_wives = is_marked_ever_married(recode, factor, identity.nfhs)
    expects_single = {"all_women": True, "ever_married": False}.get(
        settings.sample, not is_of_wives
    )
    married = has_married(recode, is_mother, possible, expects_single=expects_single)
    unasked = find_unasked(recode, slots, keys, regions, married == 0, possible)
    reasons |= {"no birth history, and not known to be childless": unasked.rows}
    kept = possible & ~unasked.rows
    if not weight[kept].any():
        raise ParityflowError("Every weight (v005) is zero. Check that v005 is the sample weight.")

    slots = oldest_first(slots, kept)
    count_deliveries = settings.twins == "deliveries"
    rows = np.flatnonzero(kept).astype(np.int32) + 1
    births = births_table(slots, rows, count_deliveries=count_deliveries)
    women, on_women = women_table(recode, kept, weight, married, births)
    cluster, clusters = number_clusters(keys[kept])

    fieldwork = date_fieldwork(women["interview"].to_numpy(), identity)
    pooling = check_one_survey(recode, women, keys[kept], identity, fieldwork, settings.sample)
    area = judge_area(recode, women, regions, is_india=identity.india)
    histories = judge_histories(recode, women, slots, regions)
    sample, area_selection = judge_sample(
        recode,
        women.assign(factor=factor[kept]),
        births,
        regions,
        setting=settings.sample,
        nfhs=identity.nfhs,
        has_whole_histories=histories.history_months is None,
        lacks_some_mothers=unasked.are_mothers,
    )
    factors, on_factors = read_factors(recode, women, regions, sample)
    twins = Findings(flags=["deliveries"] if count_deliveries else [])
    found = SurveyDescription.from_findings(
        *(identity, screening, unasked.findings, clusters, pooling, fieldwork, area, histories),
        *(sample, on_factors, twins, on_women),
        women=len(women),
        births=len(births),
    )
    description = with_notes_on_sample(found)

    for name, values in factors.items():
        women.insert(women.columns.get_loc("parity"), name, values)
    women["cluster"] = cluster
    if description.ever_married:
        # A few never-married women are miscoded. Many show that some regions took all women.
        single = women["ever_married"] == 0
        women["ever_married"] = np.where(single & (single.mean() >= _FEWEST_SINGLE), 0.0, 1.0)
    if description.selected_in_part:
        # How the women of her area were selected, as a key of SELECTIONS, or "" if they were not.
        women["chosen_as"] = area_selection
    return Respondents(women, births, description), _set_aside(recode, reasons)


def _set_aside(recode: Recode, reasons: dict[str, Array]) -> pd.DataFrame:
    reason = np.select(list(reasons.values()), range(len(reasons)), -1)
    words = np.array(list(reasons), object)
    rows = identifiers(recode).join(recode.data.filter(["row_in_file"]))
    return rows[reason >= 0].assign(reason=words[reason[reason >= 0]])
