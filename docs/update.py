"""Generate the manual's reference tables and the config schema: `python docs/update.py`."""

import re
from collections.abc import Iterable, Iterator
from pathlib import Path

import pandas as pd
import yaml
from pydantic import BaseModel

from parityflow.config.model import Config
from parityflow.config.schema import config_schema
from parityflow.evidence.markdown import markdown_table
from parityflow.glossary import FLAGS, MEASURES
from parityflow.methods import mrbi
from parityflow.simulation.settings import Simulation

_SCHEMA = Path(__file__).parents[1] / "workflow/schemas/config.schema.yaml"
_BLOCK = re.compile(r"(<!-- generated: (\w+) -->\n).*?(<!-- end -->)", re.DOTALL)


def _table(header: list[str], rows: Iterable[tuple[str, ...]]) -> str:
    return markdown_table(
        pd.DataFrame([(f"`{key}`", *rest) for key, *rest in rows], columns=header)
    )


def _settings(model: type[BaseModel]) -> str:
    def written(value: object) -> str:
        text = yaml.safe_dump([value], default_flow_style=True, width=999, sort_keys=False)
        return "" if value in (None, [], {}) else f"`{text.strip()[1:-1]}`"

    defaults = model().model_dump(mode="json") | {"cases": None, "methods": None}
    rows = ((k, written(defaults[k]), f.description or "") for k, f in model.model_fields.items())
    return _table(["Key", "Default", "Meaning"], rows)


def updated_pages() -> Iterator[tuple[Path, str]]:
    flags = (
        (word, "yes" * flag.caution, flag.meaning)
        for word, flag in sorted(FLAGS.items())
        if word not in mrbi.MRBI.flags
    )
    tables = {
        "settings": _settings(Config),
        "simulation": _settings(Simulation),
        "measures": _table(["Measure", "Meaning"], ((k, m.meaning) for k, m in MEASURES.items())),
        "flags": _table(["Flag", "Caution", "Meaning"], flags),
    }
    for page in sorted(Path(__file__).parent.glob("*.md")):
        text = page.read_text(encoding="utf-8")
        yield page, _BLOCK.sub(lambda block: block[1] + tables[block[2]] + block[3], text)
    schema = yaml.safe_dump(config_schema(), sort_keys=False, allow_unicode=True, width=100)
    yield _SCHEMA, f"# Generated from the settings by docs/update.py. Do not edit.\n{schema}"


if __name__ == "__main__":
    for page, text in updated_pages():
        page.write_text(text, encoding="utf-8", newline="\n")
