"""The config as a JSON Schema, for editors and for Snakemake's `validate`.

It knows the keys, their types and their ranges. parityflow's own checks go further.
"""

from typing import Any

from pydantic.json_schema import GenerateJsonSchema, JsonSchemaValue
from pydantic_core import core_schema

from parityflow.config.model import Config
from parityflow.config.settings import Settings

_ONE_VALUE = {"type": ["string", "number"]}
_ONE_VALUE_OR_NONE = {"type": ["string", "number", "null"]}
_KEYWORDS = {
    "ge": "minimum",
    "le": "maximum",
    "gt": "exclusiveMinimum",
    "lt": "exclusiveMaximum",
    "oneOf": "anyOf",  # with short forms, a value may fit more than one
}


class _WithShortForms(GenerateJsonSchema):
    """Allow what the settings convert before they check it, such as `by: region` for a list."""

    def function_before_schema(
        self, schema: core_schema.BeforeValidatorFunctionSchema
    ) -> JsonSchemaValue:
        full = super().function_before_schema(schema)
        return full if schema["schema"]["type"] == "model-fields" else _or_short_form(full)

    def model_schema(self, schema: core_schema.ModelSchema) -> JsonSchemaValue:
        full = super().model_schema(schema)
        is_converted = schema["schema"]["type"] == "function-before"
        return _or_short_form(full) if is_converted and schema["cls"] is not Config else full

    def default_schema(self, schema: core_schema.WithDefaultSchema) -> JsonSchemaValue:
        """Leave defaults out, since Snakemake's `validate` would write them into the config."""
        return self.generate_inner(schema["schema"])

    def str_schema(self, schema: core_schema.StringSchema) -> JsonSchemaValue:
        return super().str_schema(schema) | _ONE_VALUE

    def field_title_should_be_set(self, schema: object) -> bool:
        return False


def _or_short_form(full: JsonSchemaValue) -> JsonSchemaValue:
    types = [choice.get("type") for choice in full.get("anyOf", [full])]
    if "array" in types:
        return {"anyOf": [full, _ONE_VALUE_OR_NONE]}
    if "object" in types:
        if isinstance(values := full.get("additionalProperties"), dict):
            full = full | {"additionalProperties": {"anyOf": [values, _ONE_VALUE_OR_NONE]}}
        return {"anyOf": [full, _ONE_VALUE, {"type": "array", "items": _ONE_VALUE}]}
    return full


def _with_standard_keywords(node: Any) -> Any:
    """pydantic leaves its own names on a bound that follows a validator."""
    if isinstance(node, dict):
        return {_KEYWORDS.get(key, key): _with_standard_keywords(v) for key, v in node.items()}
    return list(map(_with_standard_keywords, node)) if isinstance(node, list) else node


def config_schema() -> JsonSchemaValue:
    schema = Config.model_json_schema(schema_generator=_WithShortForms)
    survey = schema["$defs"]["SurveyEntry"]
    survey["properties"] |= {key: {"$ref": f"#/properties/{key}"} for key in Settings.model_fields}
    survey["additionalProperties"] = False
    heading = {"$schema": _WithShortForms.schema_dialect, "title": "parityflow's config"}
    body = {key: schema[key] for key in ("type", "additionalProperties", "properties", "$defs")}
    return heading | _with_standard_keywords(body)
