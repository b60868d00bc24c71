"""Small surveys made by hand, and ways to run the command."""

import sys

import numpy as np
import pandas as pd
from warm_python import run_module

INTERVIEW = 1300
COMMAND = [sys.executable, "-m", "parityflow"]
HOSTILE_LABELS = ["=1+1", "<img src=x onerror=hit=1>", '$x^$, "b" </script>']


def woman(age, births=(), **variables):
    """Her age in years, and each birth in months before the interview, oldest first."""
    slots = {f"b3_{slot:02}": INTERVIEW - ago for slot, ago in enumerate(births[::-1], start=1)}
    dates = {"v005": 1_000_000, "v008": INTERVIEW, "v011": INTERVIEW - round(12 * age)}
    return dates | {"b3_01": np.nan} | slots | variables


def survey(*women):
    """Each woman is a cluster of her own."""
    return pd.DataFrame(women).assign(v001=np.arange(len(women)) + 1)


def hfd_rates(countries=("",)):
    """Invented rates in HFD's layout. Order i sums to 0.9 / i², and peaks later each year."""
    lines = ["Invented period fertility rates by birth order", ""]
    lines.append("Code " * any(countries) + "Year Age ASFR ASFR1 ASFR2 ASFR3 ASFR4 ASFR5p")
    ages, orders = np.arange(12, 56), np.arange(1, 6)[:, None]
    for country in countries:
        for year in (2000, 2001, 2002):
            peak = 24 + 2 * orders + 0.2 * (year - 2000)
            shape = np.exp(-(((ages - peak) / 3) ** 2) / 2)
            rates = 0.9 / orders**2 * shape / shape.sum(axis=1, keepdims=True)
            for age, row in zip(["12-", *ages[1:-1], "55+"], rates.T, strict=True):
                numbers = " ".join(f"{rate:.8f}" for rate in [row.sum(), *row])
                lines.append(f"{country} {year} {age} {numbers}")
    return "\n".join(lines) + "\n"


def pick(rows, method, measure, case="all", group="total"):
    """Rows by parity, or the one row of a measure that has none."""
    keys = {"method": method, "measure": measure, "case": case, "group": group}
    found = rows[(rows[list(keys)] == pd.Series(keys)).all(axis=1)]
    assert len(found), f"no row has {keys}"
    return found.iloc[0] if found["parity"].isna().all() else found.set_index("parity")


def read_estimates(folder):
    return pd.read_csv(folder / "estimates.csv", dtype={"group": str}).fillna({"flag": ""})


def command(*arguments, folder, succeeds=True, **environment):
    done = run_module("parityflow", arguments, folder, **environment)
    assert "Traceback" not in done.stderr + done.stdout
    assert (done.returncode == 0) == succeeds, done.stderr
    return done


def steps(done):
    """The jobs that a run did, without their survey's name."""
    lines = [line.split(maxsplit=1) for line in done.stderr.splitlines() if line.strip()]
    return {line[1].rpartition(": ")[2] for line in lines if line[0] == "done"}


def files(folder, pattern="*.csv"):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob(pattern)}
