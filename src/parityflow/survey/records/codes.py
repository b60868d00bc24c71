"""What a file's codes mean. Where its labels and its codes disagree, the labels decide."""

import re
import unicodedata
from collections.abc import Mapping

import numpy as np
import pandas as pd

from parityflow.errors import ParityflowError
from parityflow.survey.layouts.variables import FACTORS

ValueLabels = dict[float, str]

_NO_ANSWER = re.compile(
    r"missing|don.?t know|dk|inconsistent|not stated|no response|unknown|na|niu\b.*|\.[a-z]?|", re.I
)
_NUMBER = re.compile(r"-?\d+(\.\d*)?(e[-+]\d\d)?")  # R writes 100000 as 1e+05
_CODE_PREFIX = re.compile(r"^(\d+\.\s+|\[\d+\]\s*)(?=\S)")  # from Stata's numlabel, or R's haven
_OTHER_METHOD = 10
_NON_NUMERIC_ANSWER = 96
# For each variable, DHS's code for the labels that match each pattern. None makes a value missing.
_CATEGORIES: dict[str, dict[str, int | None]] = {
    "v020": {"all.wom.*": 0, "ever.married.*": 1},
    "v025": {"urba.*": 1, "rural.*": 2},
    "v106": {"no education.*|none": 0, "primary": 1, "secondary": 2, "higher": 3},
    "v312": {
        "not using.*|no method|none|no": 0,
        "pill": 1,
        "iud": 2,
        "injections?": 3,
        "(male )?condom": 5,
        "female sterili[sz]ation": 6,
        "male sterili[sz]ation": 7,
        "periodic abstinence": 8,
        "withdrawal": 9,
        ".*": _OTHER_METHOD,
    },
    "v501": {
        "never.*|single|.*gauna.*": 0,
        "(currently )?married": 1,
        "living.*": 2,
        "widowed": 3,
        "divorced": 4,
        "no longer.*|not living.*|separated|deserted": 5,
    },
    "v502": {
        "(never|jamais|nunca).*": 0,
        "(currently|actuellement|actualmente).*": 1,
        "(formerly|anciennement|anteriormente).*": 2,
    },
    "v503": {"once": 1, "more than once": 2},
    "aidsex": {"male|m[ae]n": 1, "female|wom[ae]n": 2},
    "b4": {"male|boy|masculin.?": 1, "female|girl|f[eé]m[ie]nin.?": 2},
    "b5": {"non?|dead": 0, "yes|oui|s[ií]m?|alive": 1},
}
_QUANTITIES: dict[str, dict[str, int | None]] = {
    "v627": {"none": 0, ".*": None},
    "v628": {"none": 0, ".*": None},
    "v613": {"none": 0, ".*": _NON_NUMERIC_ANSWER},
    **{name: {".*": None} for name in ("b6", "b7", "b11", "b19")},
    **{name: {} for name in ("v005", "v008", "v011", "v012", "v201", "v509", "v511", "b3", "bord")},
    **{name: {} for name in FACTORS.values()},
}
# For each variable, a code that DHS never uses, and that so shows the file to have its own codes.
_FOREIGN = {"v501": 6, "v502": 3, "v503": 0, "b4": 0, "b5": 2}


def in_dhs_codes(
    name: str, column: pd.Series, labels: ValueLabels
) -> tuple[pd.Series, ValueLabels, bool]:
    """A column in DHS's codes, its labels, and whether those overruled the file's codes."""
    variable = name.partition("_")[0]
    if variable == "v000" and labels:
        return column.map(labels).astype("string"), {}, False
    forms = _CATEGORIES.get(variable, _QUANTITIES.get(variable))
    if forms is None:
        is_text = name != "caseid" and not pd.api.types.is_numeric_dtype(column)
        return _one_spelling(column) if is_text else column, labels, False
    if not pd.api.types.is_numeric_dtype(column):
        return *codes_of_text(name, column, forms), False
    meant = {code: _code(label, forms) for code, label in labels.items()}
    if not _disagree(variable, meant):
        if variable == "v025" and {1, 2} <= set(meant.values()):
            column = column.where(column.isin([1, 2]))  # some surveys add camps, or nomads
        return column, labels, False
    if variable == "v312":  # methods with no standard code must stay apart
        others = sorted(code for code, dhs in meant.items() if dhs == _OTHER_METHOD)
        meant |= {code: _OTHER_METHOD + rank for rank, code in enumerate(others)}
    known = {code: dhs for code, dhs in meant.items() if dhs is not None and not np.isnan(dhs)}
    kept = {dhs: labels[code] for code, dhs in known.items() if variable in _CATEGORIES}
    return column.astype(float).map(known).astype(float), kept, True


def _one_spelling(column: pd.Series) -> pd.Series:
    """Texts that look the same must make one group, whatever their spaces and accents are."""
    texts = [text for text in column.dropna().unique() if isinstance(text, str)]
    plain = {text: " ".join(unicodedata.normalize("NFC", text).split()) for text in texts}
    changed = {text: spelt for text, spelt in plain.items() if text != spelt}
    return column.astype("string").replace(changed) if changed else column


def _code(label: str, forms: Mapping[str, int | None]) -> float | None:
    """DHS's code for a label: NaN if it is no answer, and None if it is not understood."""
    text = _CODE_PREFIX.sub("", label.strip())
    if _NUMBER.fullmatch(text):
        return float(text)
    if _NO_ANSWER.fullmatch(text):
        return np.nan
    for form, code in forms.items():
        if re.fullmatch(form, text, re.IGNORECASE | re.DOTALL):
            return np.nan if code is None else float(code)
    return None


def _disagree(variable: str, meant: Mapping[float, float | None]) -> bool:
    """Whether the labels show other codes than DHS's. `meant` is DHS's code for each label."""
    known = {code: dhs for code, dhs in meant.items() if dhs is not None and not np.isnan(dhs)}
    if variable == "v613":  # DHS has several codes for answers that are not numbers
        return any(dhs not in (code, _NON_NUMERIC_ANSWER) for code, dhs in known.items())
    if variable == "v312":  # countries number methods differently, but "not using" is always 0
        return any(dhs == 0 and code != 0 for code, dhs in known.items())
    if variable == "v501":  # India's own categories come after DHS's six
        return any(
            dhs != code and dhs in (0, 1) and known.get(dhs) != dhs for code, dhs in known.items()
        )
    understood = 2 * len(known) > sum(dhs is None or not np.isnan(dhs) for dhs in meant.values())
    return understood and any(dhs != code for code, dhs in known.items())


def codes_of_text(
    name: str, column: pd.Series, forms: Mapping[str, int | None]
) -> tuple[pd.Series, ValueLabels]:
    """The codes of a column that holds labels in their place."""
    position, texts = pd.factorize(column)
    values, labels = np.full(len(texts) + 1, np.nan), {}
    for index, text in enumerate(str(each).strip() for each in texts):
        code = _code(text, forms)
        if code is None:
            raise ParityflowError(
                f"{name} holds the text '{text[:40]}' in row {np.argmax(position == index) + 1}"
                ", which is neither a number nor a known label. Save the file with codes "
                "(in Stata: export delimited, nolabel), or list the text in `blanks` if it means "
                "no answer."
            )
        values[index] = code
        if not np.isnan(code) and not _NUMBER.fullmatch(text):
            labels[code] = "other" if name == "v312" and code == _OTHER_METHOD else text
    if name == "v312" and labels and not (values == 0).any():
        raise ParityflowError(
            f"v312 holds text, such as '{str(texts[0])[:40]}' in row {np.argmax(position == 0) + 1}"
            ", and none of it is 'not using'. Save the file with codes (in Stata: export "
            "delimited, nolabel)."
        )
    return pd.Series(values[position]), labels


def foreign_code(name: str, column: pd.Series, labels: ValueLabels) -> str | None:
    """A note, if a variable is numbered in another way than DHS's and no label explains it."""
    code = _FOREIGN.get(name.removesuffix("_01"))
    if code is None or code in labels:
        return None
    has_it = (column == code).to_numpy(bool, na_value=False)
    if has_it.sum() <= 0.01 * column.count():
        return None
    return (
        f"{name.removesuffix('_01')} was not used: it has the code {code} in {has_it.sum():,} "
        "rows, which DHS does not use and which has no label. Give it DHS's codes, or labels."
    )
