"""Generate the manual's reference tables and the config schema: `python docs/update.py`."""

import re
from collections.abc import Iterator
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


def _flags(*, cautions: bool) -> str:
    """`mrbi`'s flags are left out, because the page of methods explains them with the model."""
    return "".join(
        f"- `{word}`: {flag.meaning}\n"
        for word, flag in sorted(FLAGS.items())
        if flag.caution == cautions and word not in mrbi.MRBI.flags
    )


def _settings(model: type[BaseModel]) -> str:
    def written(value: object) -> str:
        text = yaml.safe_dump([value], default_flow_style=True, width=999, sort_keys=False)
        return "" if value in (None, [], {}) else f"`{text.strip()[1:-1]}`"

    defaults = model().model_dump(mode="json") | {"cases": None, "methods": None}
    rows = [
        (f"`{key}`", written(defaults[key]), field.description)
        for key, field in model.model_fields.items()
    ]
    return markdown_table(pd.DataFrame(rows, columns=["Key", "Default", "Meaning"]))


def updated_pages() -> Iterator[tuple[Path, str]]:
    tables = {
        "settings": _settings(Config),
        "simulation": _settings(Simulation),
        "measures": "".join(f"- `{name}`: {each.meaning}\n" for name, each in MEASURES.items()),
        "notes": _flags(cautions=False),
        "cautions": _flags(cautions=True),
    }
    for page in sorted(Path(__file__).parent.glob("*.md")):
        text = page.read_text(encoding="utf-8")
        yield page, _BLOCK.sub(lambda block: block[1] + tables[block[2]] + block[3], text)
    schema = yaml.safe_dump(config_schema(), sort_keys=False, allow_unicode=True, width=100)
    yield _SCHEMA, f"# Generated from the settings by docs/update.py. Do not edit.\n{schema}"


if __name__ == "__main__":
    for page, text in updated_pages():
        page.write_text(text, encoding="utf-8", newline="\n")
