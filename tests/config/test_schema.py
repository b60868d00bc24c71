"""tests/test_docs.py checks that the stored schema is the one that the settings give."""

import pytest
import yaml
from jsonschema import Draft202012Validator
from pages import PAGES, ROOT, blocks

from parityflow.config.load import read_config
from parityflow.config.model import Config
from parityflow.config.schema import config_schema


@pytest.fixture(scope="module")
def schema():
    Draft202012Validator.check_schema(config_schema())
    return Draft202012Validator(config_schema())


def test_the_schema_accepts_the_configs_that_parityflow_does(schema):
    pages = [*PAGES, ROOT / "config/README.md"]
    texts = [block for page in pages for language, block in blocks(page) if language == "yaml"]
    texts.append(
        "{run: a, by: 'total, region', boundaries: {region: a.zip}, references: {v106: 0}}"
    )
    assert len(texts) > 10
    for keys in [
        *map(yaml.safe_load, texts),
        read_config(ROOT / "config/config.yaml"),
        Config().model_dump(mode="json"),
    ]:
        schema.validate(keys)


@pytest.mark.parametrize(
    "text",
    [
        "growth_rte: 0.01",
        "growth_rate: 1.6",
        "twins: delivery",
        "surveys: {a: {horizn: 96}}",
        "surveys: {a: {horizon: 6}}",
        "cases: {old: {age: {minimum: 45}}}",
    ],
)
def test_the_schema_refuses_a_mistake(schema, text):
    assert not schema.is_valid(yaml.safe_load(text))
