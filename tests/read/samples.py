"""The same three women in every format."""

import io
import tempfile
import zipfile
from functools import cache
from pathlib import Path

import pandas as pd
import pyreadstat
from read.dta_writer import dta

WOMEN = {
    "v000": ["IA5", "IA5", None],
    "v005": [1234567, 250000, 0],
    "v025": [1, 2, 2],
    "b3_01": [1250, None, None],
    "share": [0.5, 1.25, None],
}
DTYPES = ["string", "Int32", "Int8", "Int16", "float64"]
CSV = "v000,v005,v025,b3_1,share\nIA5,1234567,1,1250,0.5\nIA5,250000,2,,1.25\n,0,2,.a,NA\n"
FORMATS = {
    "111.dta": "Stata 111",
    "114.dta": "Stata 114",
    "118.dta": "Stata 118",
    "plain.sav": "SPSS",
    "packed.sav": "SPSS",
    "women.zsav": "SPSS",
    "women.sas7bdat": "SAS",
    "5.xpt": "SAS",
    "8.xpt": "SAS",
    "women.csv": "CSV",
    "women.parquet": "Parquet",
}


def everything(name):
    return True


def cells(frame):
    """A frame as plain lists, with None for missing."""
    return {name: [None if pd.isna(x) else x for x in frame[name]] for name in frame}


def saved(folder, name, content):
    path = Path(folder, name)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def zipped(members, compression=zipfile.ZIP_DEFLATED):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content, compression)
    return buffer.getvalue()


def written(write, frame, **options):
    with tempfile.TemporaryDirectory() as folder:
        write(frame, Path(folder, "file"), **options)
        return Path(folder, "file").read_bytes()


@cache
def sample(name):
    stem, suffix = name.split(".")
    frame = pd.DataFrame(WOMEN).fillna({"v000": ""}).rename(columns=str.upper)
    if suffix == "dta":
        columns = {
            "v000": (3, ["IA5", "IA5", ""]),
            "v005": ("long", WOMEN["v005"]),
            "v025": ("byte", WOMEN["v025"]),
            "b3_01": ("int", [1250, ".", ".a"]),
            "share": ("float", [0.5, 1.25, ".z"]),
        }
        if stem == "111":  # it has one missing value, the largest of each type
            columns |= {"b3_01": ("int", [1250, 32767, 32767])}
        return dta(columns, int(stem), labels={"v025": [(1, "urban"), (2, "rural")]})
    if suffix in ("sav", "zsav"):
        frame = frame.rename(columns={"B3_01": "B3$01"})
        frame.loc[2, "B3$01"] = 9999
        return written(
            pyreadstat.write_sav,
            frame,
            compress=suffix == "zsav",
            row_compress=stem == "packed",
            missing_ranges={"B3$01": [9999]},
            variable_value_labels={"V025": {1: "urban", 2: "rural"}},
            column_labels={"V025": "Résidence"},
        )
    if suffix == "xpt":
        return written(pyreadstat.write_xport, frame, file_format_version=int(stem))
    if suffix == "sas7bdat":
        frame["B3_01"] = [1250, None, "A"]
        return written(pyreadstat.write_sas7bdat, frame, missing_user_values={"B3_01": ["A"]})
    return CSV.encode() if suffix == "csv" else frame.to_parquet()
