"""A SIMULATED survey put into other producers' layouts, following their documentation."""

import warnings
import zipfile

import numpy as np
import pandas as pd
import pyreadstat

import parityflow
from parityflow.config.settings import Settings
from parityflow.survey.layouts.variables import extra_variables
from parityflow.survey.records.recode import read_recode, recode_from_frame
from parityflow.survey.tidy import tidy

OF_BIRTHS = ["b3", "bord", "b4", "b5", "b7"]


def two_tables(wide):
    """Women without their slots, and births in a shuffled order."""
    slots = [name[-2:] for name in wide if name.startswith("b3_")]
    births = pd.concat(
        pd.DataFrame({"caseid": wide["caseid"]} | {v: wide[f"{v}_{slot}"] for v in OF_BIRTHS})
        for slot in slots
    ).dropna(subset="b3")
    women = wide.drop(columns=wide.filter(regex=r"^b\w+_\d\d$").columns)
    return women, births.sample(frac=1, random_state=1).reset_index(drop=True)


def year_and_month(month_code):
    return 1900 + (month_code - 1) // 12, (month_code - 1) % 12 + 1


def mics_tables(wide, round=6):
    """wm and bh. Ten more women are listed who were not interviewed."""
    women, births = two_tables(wide)
    line, result = ("WM3", "WM17") if round == 6 else ("WM4", "WM7")
    keys = pd.DataFrame({"HH1": women["v001"], "HH2": women.index // 2, line: women.index % 2 + 1})
    wm = keys.assign(
        **{result: 1},
        wmweight=women["v005"] / 1e6,
        WDOI=women["v008"],
        WDOB=women["v011"],
        WDOM=women["v509"],
        HH6=women["v025"],
        HH7=women["v024"],
        welevel=women["v106"] + 1,
        CEB=women["v201"].mask((women["v502"] == 0) & (women["v201"] == 0)),
        MSTATUS=women["v502"].replace(0, 3),
        MA7=women["v503"],
        CP1=np.where(women.index % 2, 1, 2),
        CP2=np.where(women["v312"] > 0, 1, np.where(women.index % 2, np.nan, 2)),
    )
    absent = keys.head(10).assign(**{line: 9, result: 2}, wmweight=0)
    bh = keys.set_index(women["caseid"]).loc[births["caseid"]].reset_index(drop=True)
    bh = bh.assign(
        **{"BH4C" if round == 6 else "CCDOB": births["b3"]},
        BHLN=births["bord"],
        BH3=births["b4"],
        BH5=2 - births["b5"],
        BH9C=births["b7"],
    )
    if round == 6:  # WM4 is the interviewer's number here, and no part of the key
        wm, bh = wm.assign(WM4=7), bh.assign(WM4=8)
    return pd.concat([absent, wm], ignore_index=True).astype(float), bh.astype(float)


MICS_LABELS = {
    "HH6": {1: "Городская", 2: "Сельская"},
    "MSTATUS": {1: "Casada", 2: "Estuvo casada", 3: "Soltera"},
    "welevel": {1: "Aucun", 2: "Fondamental 1", 3: "Fondamental 2", 4: "Secondaire et plus"},
    "BH5": {1: "Да", 2: "Нет"},
}


def write_sav(table, path):
    labels = {name: own for name, own in MICS_LABELS.items() if name in table}
    pyreadstat.write_sav(table, str(path), variable_value_labels=labels)
    return path


def zip_of(path, members):
    with zipfile.ZipFile(path, "w") as archive:
        for name, file in members.items():
            archive.write(file, name)
    return path


def ipums_sample(wide, sample=35603, year=2005, region="GEO_IA2005", calendar=""):
    slots = [name[-2:] for name in wide if name.startswith("b3_")]
    columns = {
        "SAMPLE": sample,
        "COUNTRY": sample // 100,
        "YEAR": year,
        "IDHSPID": f"{sample} " + wide["caseid"].astype(str),
        "IDHSPSU": sample * 10**6 + wide["v001"].astype(int),
        "PERWEIGHT": wide["v005"] / 1e6,
        f"INTDATECMC{calendar}": wide["v008"],
        f"DOBCMC{calendar}": wide["v011"],
        f"MAR1STCMC{calendar}": wide["v509"].astype(float).fillna(9999),
        "MARSTAT": wide["v501"].map({0: 10, 1: 21, 2: 22, 3: 31, 4: 32, 5: 33}),
        "URBAN": wide["v025"],
        region: wide["v024"].rank(method="dense").astype(int) + 1,
    }
    for slot in slots:
        columns[f"KIDDOBCMC{calendar}_{slot}"] = wide[f"b3_{slot}"].astype(float).fillna(9999)
        columns[f"KIDSEX_{slot}"] = wide[f"b4_{slot}"].astype(float).fillna(9)
    return pd.DataFrame(columns)


def read(survey, **settings):
    """The recode of a path, of `Tables`, or of a DataFrame of women."""
    checked = Settings(**settings)
    extra = extra_variables(checked.variables)
    if isinstance(survey, pd.DataFrame):
        return recode_from_frame(survey, {}, checked, extra)
    return read_recode(survey, checked, extra)[0]


def assert_same_people(recode, wide, births=("date", "sex", "alive"), women=()):
    """The tables of women and births are those of the DHS file that the layout was made from."""
    found, expected = (tidy(each, Settings())[0] for each in (recode, read(wide)))
    for table, names in {
        "women": ["weight", "interview", "born", "parity", *women],
        "births": ["woman", "order", *births],
    }.items():
        pair = [getattr(each, table)[names] for each in (found, expected)]
        pd.testing.assert_frame_equal(*pair, rtol=1e-12)
    pairs = set(zip(found.women["cluster"], expected.women["cluster"], strict=True))
    assert len(pairs) == found.description.clusters == expected.description.clusters


def estimated(data, **settings):
    """The estimates, and everything that Python warned of."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        rows = parityflow.estimate(data, **{"methods": ["direct"], "by": ["total"]} | settings)
    return rows, [
        str(each.message) for each in caught if each.category is parityflow.ParityflowNote
    ]
