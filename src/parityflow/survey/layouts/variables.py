"""Which of a file's variables are read, and under what names."""

import re
from collections.abc import Iterable, Mapping

from parityflow.errors import ParityflowError, suggest
from parityflow.read.names import normalise

REQUIRED = {
    "v005": "the sample weight",
    "v008": "the date of interview",
    "v011": "the woman's date of birth",
    "b3": "the children's dates of birth",
}
FACTORS = {
    "total": "awfactt",
    "residence": "awfactu",
    "region": "awfactr",
    "education": "awfacte",
    "wealth": "awfactw",
}
CODED = {
    "residence": ("v025", {1: "urban", 2: "rural"}),
    "education": ("v106", {0: "none", 1: "primary", 2: "secondary", 3: "higher"}),
}
OTHER_WEIGHTS = ("sv005", "v005s", "sweight")  # read only to advise where v005 is zero
DATES = ("v008", "v011", "v509", "b3")
PER_BIRTH = ("b3", "bord", "b4", "b5", "b6", "b7", "b11", "b19")
PER_WOMAN = (
    *("caseid", "simulated", "v000", "v001", "v005", "v008", "v011", "v012", "v020", "v021"),
    *("v024", "v025", "v106", "v130", "v131", "v190", "v201", "v312", "v501", "v502", "v503"),
    *("v509", "v511", "v627", "v628", "s116", "s118", "sdist", "sdistri"),
    *("v002", "v003", "v613", "aidsex", "surveyid"),
    *FACTORS.values(),
    *OTHER_WEIGHTS,
)
USED_FOR = {
    "v000": "the country and round",
    "v001": "the cluster, if v021 is missing",
    "v021": "the cluster, for standard errors",
    "v024": "regions and zones",
    "v025": "residence",
    "v106": "education",
    "v201": "a check on the birth history",
    "v312": "the case obi60_no_contraception",
    "v501": "marital status",
    "v503": "the number of unions, for mrbi",
    "v509": "the date of first union",
    "v613": "the wanted TFR",
    "v627": "son preference",
    "v628": "son preference",
    "b4": "progression by sons",
    "b5": "infant survival",
    "b7": "infant survival",
}
# Names that groupings, cases and covariates can use besides the file's own variables.
NAMED_VARIABLES = {
    "total": "everyone",
    "residence": "v025",
    "region": "v024",
    "zone": "v024 with India's zones, or `zones` in the config",
    "merged_region": "India's states",
    "district": "sdist or sdistri, or a variable named by `districts`",
    "son_preference": "v627 and v628",
    "education": "v106",
    "wealth": "v190",
    "religion": "v130",
    "caste": "an NFHS round's caste variable",
    "age": "v012",
    "age_group": "v012",
    "parity": "b3",
    "open_interval": "b3",
    "months_since_birth": "b3",
}
_DHS_NAME = re.compile(r"[a-z]{1,2}\d+[a-z0-9_]*|awfact[a-z]")


def slot_columns(columns: Iterable[str], variable: str) -> list[str]:
    """The columns of one per-birth variable, slot 01 first."""
    stem = f"{variable}_"
    return sorted(name for name in columns if name[:-2] == stem and name[-2:].isdecimal())


def present(columns: Iterable[str]) -> set[str]:
    """The variables among these columns, with each per-birth one also under its bare name."""
    names = set(columns)
    return (names - set(PER_BIRTH)) | {each for each in PER_BIRTH if slot_columns(names, each)}


def extra_variables(named_in_config: Iterable[str]) -> list[str]:
    """Variables that the config uses and that are not read anyway."""
    return sorted(set(named_in_config) - set(NAMED_VARIABLES) - set(PER_WOMAN))


def choose_columns(
    columns: Iterable[str], mapping: Mapping[str, str], extra: Iterable[str]
) -> dict[str, str]:
    """Our name for each column to read, and the file's name for it."""
    names = list(columns)
    wanted = {*PER_WOMAN, *extra}
    slots = [
        name for each in PER_BIRTH if each not in mapping for name in slot_columns(names, each)
    ]
    chosen = {name: name for name in [*names, *slots] if name in wanted or name in slots}
    if "b3" not in mapping and not slot_columns(names, "b3") and {"b31", "b32"} <= {*names}:
        # Stata's `reshape wide` joins the slot's number to the name.
        for each in PER_BIRTH:
            chosen |= _mapped_slots(each, f"{each}*", names)
    if not slot_columns(chosen, "b19"):  # b11 then only repeats the difference between two dates
        chosen = {ours: theirs for ours, theirs in chosen.items() if ours[:-3] != "b11"}
    for ours, theirs in {"v024": "v101", "v025": "v102"}.items():
        if ours not in chosen and theirs in names:
            chosen[ours] = theirs
    for ours, theirs in mapping.items():
        found = _mapped_slots(ours, theirs, names) if ours in PER_BIRTH else {}
        if ours not in PER_BIRTH and normalise(theirs) in names:
            found = {ours: normalise(theirs)}
        if not found:
            raise ParityflowError(
                f"`columns.{ours}` names '{theirs}', which is not in the file. "
                + suggest(theirs, names)
            )
        chosen |= found
    for name in extra:
        # An absent DHS variable only switches things off; any other word is likely a slip.
        if name not in chosen and not _DHS_NAME.fullmatch(name):
            raise ParityflowError(
                f"The config uses '{name}', which is not a variable of the file. "
                + suggest(name, [*NAMED_VARIABLES, *names])
            )
    return chosen


def _mapped_slots(ours: str, pattern: str, names: list[str]) -> dict[str, str]:
    before, _, after = pattern.strip().lower().partition("*")
    form = re.compile(rf"{re.escape(before.rstrip('_$.'))}[_$.]?(\d{{1,2}}){re.escape(after)}")
    return {f"{ours}_{int(hit[1]):02}": name for name in names if (hit := form.fullmatch(name))}
