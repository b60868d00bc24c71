"""The variables that parityflow reads, under the names of DHS's recode manual."""

from collections.abc import Iterable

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
MOST_BIRTHS = 40  # of one woman
PER_BIRTH = ("b3", "bord", "b4", "b5", "b6", "b7", "b11", "b19")
PER_WOMAN = (
    *("caseid", "simulated", "v000", "v001", "v005", "v008", "v011", "v012", "v020", "v021"),
    *("v024", "v025", "v106", "v130", "v131", "v190", "v201", "v312", "v501", "v502", "v503"),
    *("v509", "v511", "v627", "v628", "s116", "s118", "sdist", "sdistri"),
    *("v002", "v003", "v613", "aidsex", "surveyid"),
    *FACTORS.values(),
    *OTHER_WEIGHTS,
)
# What a message calls a variable that has no name in the user's file.
MEANINGS = REQUIRED | {
    "caseid": "the woman's identifier",
    "v000": "the survey's code",
    "v012": "the woman's age",
    "v020": "the type of sample",
    "v021": "the cluster",
    "v022": "the stratum",
    "v024": "the region",
    "v025": "urban or rural residence",
    "v106": "the level of education",
    "v130": "the religion",
    "v190": "the wealth quintile",
    "v201": "the number of children ever born",
    "v312": "the current use of contraception",
    "v501": "the marital status",
    "v503": "the number of unions",
    "v509": "the date of first union",
    "v511": "the age at first union",
    "v613": "the ideal number of children",
    "v627": "the ideal number of boys",
    "v628": "the ideal number of girls",
    "sdist": "the district",
    "awfactt": "the all-women factor",
    "bord": "the birth order",
    "b4": "the children's sexes",
    "b5": "the children's survival",
    "b6": "the reported ages at death",
    "b7": "the children's ages at death",
    "b11": "the preceding birth intervals",
    "b19": "the children's ages in months",
}
# Either variable of a pair serves, so a message need only name the one that the file has.
ALTERNATIVES = (("v021", "v001"), ("v022", "v023"), ("v501", "v502"), ("sdist", "sdistri"))
USED_FOR = {
    "v000": "the country and round",
    "v001": "standard errors, if v021 is missing",
    "v021": "standard errors",
    "v024": "regions and zones",
    "v025": "groups by residence",
    "v106": "groups by education",
    "v201": "a check on the birth history",
    "v312": "the case obi60_no_contraception",
    "v501": "mrbi, and checks on who is in the file",
    "v503": "mrbi",
    "v509": "progression to a first birth from first union",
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
    "zone": "`zones` in the config, to say which regions make each zone",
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


def stem(column: str) -> str:
    """The variable that a column holds: b3 for b3_01, and any other column's own name."""
    return column[:-3] if column[:-3] in PER_BIRTH and column[-3] == "_" else column
