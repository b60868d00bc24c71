"""Whether a file that names only one survey, or none, in fact holds several."""

import numpy as np
import pandas as pd

from parityflow.arrays import Array
from parityflow.errors import ParityflowError
from parityflow.survey.chance import hardly_any, stray_limit
from parityflow.survey.coverage.fieldwork import Fieldwork, gregorian_year, month_range
from parityflow.survey.coverage.identity import Identity
from parityflow.survey.description import Findings
from parityflow.survey.records.recode import Recode
from parityflow.survey.records.rows import is_in_order, row_in_file

_LONGEST_PAUSE = 18  # months without an interview; NFHS-5 stopped for under a year
_PAUSE_BETWEEN_VISITS = 5  # enough, if the same cluster numbers come again after it
_LONGEST_FIELDWORK = 36
_MISTYPED_SHARE = 0.02  # so few interviews before or after all the rest are mistyped dates
_FEWEST_WOMEN = 50
_SHARED_IDENTIFIERS = 0.02  # fewer may be typing mistakes
_MOST_SURVEYS = 20
_YEARS_OF_AGE_APART = 1.5  # mean ages differ by more between wives and single women, say
_SEPARATE = "Save each survey in a file of its own, or choose one with `keep`."


def check_one_survey(
    recode: Recode,
    women: pd.DataFrame,
    cluster: Array,
    identity: Identity,
    fieldwork: Fieldwork,
    sample: str,
) -> Findings:
    """Refuse a file that clearly pools surveys, and flag one that may.

    If the setting `sample` says who the women are, nothing is refused. `cluster` holds each
    woman's cluster key, which is 0 if she has none.
    """
    if len(women) < _FEWEST_WOMEN:
        return Findings()
    interview = women["interview"].to_numpy()
    months = _main_months(interview)
    years = {int(gregorian_year(month, 0)) for month in months}
    # NFHS-5's two phases are one survey, however long the pause between them.
    if identity.nfhs and years <= {*identity.nfhs.calendar_years}:
        return Findings()

    evidence, is_clear = _pause(interview, months, cluster, fieldwork.calendar_offset), True
    is_named = bool(identity.code) and hardly_any(
        recode.data["v000"].isna().to_numpy()[women["row"] - 1]
    )
    # India's cluster numbers, and so its identifiers, may recur in other states.
    if not evidence and not identity.india:
        evidence, is_clear = _shared_identifiers(recode, women, cluster), not is_named
        if not evidence:
            evidence, is_clear = _reused_clusters(recode, women, cluster, is_named=is_named), False
    if not evidence:
        return _length_of_fieldwork(interview, months, fieldwork.calendar_offset)
    if is_clear and sample == "auto":
        raise ParityflowError(evidence)
    return Findings(flags=["pooled_surveys"], notes=[f"{evidence} Here they are pooled."])


def _main_months(interview: Array) -> Array:
    """The months of fieldwork, without those that hold only stray or mistyped dates."""
    women = np.bincount(interview)
    months = np.flatnonzero(women)
    if women[women > stray_limit(len(interview))].sum() > (1 - _MISTYPED_SHARE) * len(interview):
        months = np.flatnonzero(women > stray_limit(len(interview)))
    up_to = np.cumsum(women)[months] / len(interview)
    before = up_to - women[months] / len(interview)
    return months[(up_to > _MISTYPED_SHARE) & (before < 1 - _MISTYPED_SHARE)]


def _pause(interview: Array, months: Array, cluster: Array, offset: int) -> str:
    """A message, if a pause in the interviews divides two surveys."""
    if len(months) < 2:
        return ""
    longest = int(np.argmax(np.diff(months)))
    pause = months[longest + 1] - months[longest]
    # The last interviews of the earlier survey may be too few to be among the main months.
    last = int(interview[interview <= months[longest] + pause // 2].max())
    is_later = interview > last
    is_second_visit = pause >= _PAUSE_BETWEEN_VISITS and _share_clusters(cluster, is_later)
    if pause < _LONGEST_PAUSE and not is_second_visit:
        return ""
    return (
        f"The file seems to hold two surveys: {(~is_later).sum():,} women were interviewed from "
        f"{month_range(interview[~is_later], offset)}, and {is_later.sum():,} from "
        f"{month_range(interview[is_later], offset)}. Their weights and clusters do not mix. "
        f"Run them as two surveys, with `keep: {{v008: {{max: {last}}}}}` and "
        f"`keep: {{v008: {{min: {last + 1}}}}}`."
    )


def _share_clusters(cluster: Array, is_later: Array) -> bool:
    """Whether most cluster numbers are found among both the earlier and the later women."""
    earlier, later = (np.unique(cluster[side & (cluster > 0)]) for side in (~is_later, is_later))
    return 2 * len(np.intersect1d(earlier, later)) > min(len(earlier), len(later))


def _shared_identifiers(recode: Recode, women: pd.DataFrame, cluster: Array) -> str:
    """A message, if many women have the same identifier as another woman."""
    rows = women["row"].to_numpy() - 1
    if "caseid" in recode:
        if is_in_order(recode.data["caseid"]):
            return ""
        names, keys = "caseid", recode.data[["caseid"]].take(rows)
    elif "v002" in recode and "v003" in recode and cluster.any():
        names = "v001, v002 and v003"
        keys = recode.data[["v002", "v003"]].take(rows).assign(cluster=cluster)
    else:
        return ""
    keys = keys.dropna()
    is_copy = keys.duplicated().to_numpy()
    if is_copy.sum() < max(10, _SHARED_IDENTIFIERS * len(women)):
        return ""
    # An identifier that was overwritten or truncated repeats from the start, and for most women.
    repeats_at_once = is_copy.argmax() < max(_FEWEST_WOMEN, len(women) / _MOST_SURVEYS)
    if repeats_at_once and is_copy.mean() > 0.75:
        return ""
    return (
        f"The file seems to hold several surveys: {is_copy.sum():,} women have the identifier "
        f"({names}) of another woman, first in row "
        f"{row_in_file(recode, keys.index[is_copy.argmax()])}. Their weights and clusters do not "
        f"mix. {_SEPARATE} If it is one survey, drop that identifier from the file."
    )


def _reused_clusters(recode: Recode, women: pd.DataFrame, cluster: Array, *, is_named: bool) -> str:
    """A message, if the same cluster numbers seem to stand for the places of different samples."""
    if not cluster.all():
        return ""
    starts = np.flatnonzero(np.diff(cluster) < 0) + 1
    if not 0 < len(starts) < _MOST_SURVEYS:
        # The order of the rows shows nothing, but a second survey came in another month.
        if not _has_weight_for_each_visit(women, cluster, women["interview"].to_numpy()):
            return ""
        return (
            "The file may hold several surveys: many clusters were visited in different months, "
            f"with another weight each time. {_SEPARATE}"
        )
    run = np.searchsorted(starts, np.arange(len(cluster)), "right")
    # Sorting one survey by some answer, and then by cluster, also makes the numbers start again.
    is_identified = is_named or "caseid" in recode or ("v002" in recode and "v003" in recode)
    is_appended = _has_weight_for_each_visit(women, cluster, run) or (
        not is_identified and _share_clusters(cluster, run > 0) and _are_whole_samples(women, run)
    )
    if not is_appended:
        return ""
    return (
        "The file may hold several surveys: its cluster numbers start again in row "
        f"{row_in_file(recode, women['row'].iloc[starts[0]] - 1)}. {_SEPARATE} If it is one "
        "survey, sort it by cluster or, if clusters are numbered within strata, name both: "
        "`columns: {v021: [STRATUM, CLUSTER]}`."
    )


def _has_weight_for_each_visit(women: pd.DataFrame, cluster: Array, visit: Array) -> bool:
    """Whether the weight changes between the visits to many clusters, but not within a visit."""
    frame = pd.DataFrame({"visit": visit, "cluster": cluster, "weight": women["weight"]})
    visits = frame.drop_duplicates()
    is_reweighted = visits.drop_duplicates(["cluster", "weight"]).duplicated("cluster")
    has_two_weights = visits.duplicated(["visit", "cluster"]).sum()
    return bool(is_reweighted.mean() >= 0.2 and has_two_weights < is_reweighted.sum() / 2)


def _are_whole_samples(women: pd.DataFrame, run: Array) -> bool:
    """Whether every run of rows is large, and has women of much the same ages as the others."""
    ages = women["age"].groupby(run).agg(["size", "mean"])
    return bool(
        ages["size"].min() >= len(women) / 10 and np.ptp(ages["mean"]) < _YEARS_OF_AGE_APART
    )


def _length_of_fieldwork(interview: Array, months: Array, offset: int) -> Findings:
    if np.ptp(months) > _LONGEST_FIELDWORK:
        note = (
            f"The interviews run from {month_range(interview, offset)}, so the estimates average "
            "several periods. If these are several surveys, run each from its own file."
        )
        return Findings(flags=["long_fieldwork"], notes=[note])
    if apart := int((np.abs(interview - np.median(months)) > _LONGEST_FIELDWORK).sum()):
        note = (
            f"The interview (v008) is over three years from the rest for {apart:,} of the women. "
            "Check that they belong to this survey."
        )
        return Findings(notes=[note])
    return Findings()
