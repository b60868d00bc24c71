"""Store the study's results here, and rewrite everything that quotes them.

python docs/study/renew.py results/study      takes what `parityflow study` wrote
python docs/study/renew.py --experiment NAME  measures one again, and keeps the others
python docs/study/renew.py                    only rewrites the quotations
"""

import argparse
import re
from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from parityflow.evidence.study import EXPERIMENTS, run_study
from parityflow.evidence.study.sentences import shortfalls, verdicts
from parityflow.evidence.study.tables import BLOCKS

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
STUDIED = ROOT / "src/parityflow/report/studied"
_BLOCK = re.compile(r"(<!-- study: (\w+) -->\n).*?(<!-- end study -->)", re.DOTALL)


def read_results(folder: Path) -> dict[str, pd.DataFrame]:
    tables = {name: pd.read_csv(folder / f"{name}.csv") for name in EXPERIMENTS}
    tables["targets"] = tables["targets"].fillna({"reference": "", "missed": ""})
    tables["adjusted"] = tables["adjusted"].fillna({"missed": ""})
    return tables


def as_csv(table: pd.DataFrame) -> str:
    return table.assign(simulated=1).to_csv(index=False, float_format="%.5g", lineterminator="\n")


def quotations() -> Iterator[tuple[Path, str]]:
    """Each file that quotes the stored results, with the text that it should have."""
    tables = read_results(HERE)
    yield STUDIED / "verdicts.csv", as_csv(verdicts(tables["scores"]))
    scores = pd.concat([tables["targets"], tables["adjusted"].assign(reference="")])
    yield STUDIED / "shortfalls.csv", as_csv(shortfalls(scores.reset_index(), tables["districts"]))
    yield STUDIED / "cautions.csv", as_csv(tables["cautions"][["flag", "measure", "shown"]])

    def filled(block: re.Match[str]) -> str:
        _title, write = BLOCKS[block[2]]
        return block[1] + write(tables) + block[3]

    for page in [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]:
        text = page.read_text(encoding="utf-8")
        if _BLOCK.search(text):
            yield page, _BLOCK.sub(filled, text)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    source = parser.add_mutually_exclusive_group()
    source.add_argument("folder", nargs="?", type=Path)
    source.add_argument("--experiment", choices=EXPERIMENTS)
    arguments = parser.parse_args()
    new = {}
    if arguments.experiment:
        new = run_study(
            None, 1, lambda done: print(f"{done:.0%}", end="\r"), [arguments.experiment]
        )
    elif arguments.folder:
        new = read_results(arguments.folder)
    for name, table in new.items():
        (HERE / f"{name}.csv").write_text(as_csv(table), encoding="utf-8", newline="\n")
    for path, text in quotations():
        path.write_text(text, encoding="utf-8", newline="\n")


if __name__ == "__main__":
    main()
