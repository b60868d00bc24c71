"""Reading a config, and refusing a bad one in the user's words."""

import re
import reprlib
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, TypeVar, get_args, get_origin

import yaml
from pydantic import BaseModel, ValidationError
from pydantic.fields import FieldInfo
from pydantic_core import ErrorDetails

from parityflow.config.model import Config, SurveyEntry
from parityflow.config.settings import Settings
from parityflow.errors import ParityflowError, suggest
from parityflow.read.text import decode

LARGEST_CONFIG = 1_000_000  # bytes
DEEPEST_NESTING = 20
MOST_ALIASES = 20
MOST_ALIASED_VALUES = 5000  # aliases within aliases multiply
_CHARACTERS_PER_VALUE = 50  # a long text counts as several values

_SHORT = reprlib.Repr()  # shows a value of any size in a line
Model = TypeVar("Model", bound=BaseModel)


class _Loader(yaml.SafeLoader):
    """A YAML loader for which `no` and `1:2` are text, `010` is ten, and a repeated key fails."""

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Any, Any]:
        seen = set()
        for key, _ in node.value:
            if str(key.value) in seen:
                problem = f"'{key.value}' is given twice; keep one"
                raise yaml.MarkedYAMLError(problem=problem, problem_mark=key.start_mark)
            seen.add(str(key.value))
        return super().construct_mapping(node, deep)


_TAG = "tag:yaml.org,2002:"
_Loader.yaml_implicit_resolvers = {
    first: [(tag, form) for tag, form in forms if tag in (_TAG + "null", _TAG + "merge")]
    for first, forms in yaml.SafeLoader.yaml_implicit_resolvers.items()
}
for _kind, _form in {
    "bool": "(?i:true|false)",
    "int": r"[-+]?[0-9]{1,18}",
    "float": r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?",
}.items():
    _Loader.add_implicit_resolver(_TAG + _kind, re.compile(_form + "$"), None)
_Loader.add_constructor(_TAG + "int", lambda _, node: int(node.value))


def _check_size(text: str, where: str) -> None:
    """Scan the YAML without building it, and refuse a config that is too deep or too large."""
    open_nodes: list[tuple[str | None, int]] = []  # each one's anchor, and the values before it
    sizes: dict[str | None, int] = {}
    values = aliases = aliased = 0
    for event in yaml.parse(text):
        if isinstance(event, yaml.CollectionStartEvent):
            open_nodes.append((event.anchor, values))
            # Until the node ends, its size is over the limit, so an alias to itself is refused.
            sizes[event.anchor] = MOST_ALIASED_VALUES + 1
            values += 1
        elif isinstance(event, yaml.CollectionEndEvent):
            anchor, before = open_nodes.pop()
            sizes[anchor] = values - before
        elif isinstance(event, yaml.ScalarEvent):
            sizes[event.anchor] = 1 + len(event.value) // _CHARACTERS_PER_VALUE
            values += sizes[event.anchor]
        elif isinstance(event, yaml.AliasEvent):
            size = sizes.get(event.anchor, 0)
            values, aliases, aliased = values + size, aliases + 1, aliased + size

        if len(open_nodes) > DEEPEST_NESTING:
            problem = f"nesting is over the limit of {DEEPEST_NESTING} levels. Check the brackets"
        elif aliases > MOST_ALIASES:
            problem = f"aliases are over the limit of {MOST_ALIASES}. Write them out"
        elif aliased > MOST_ALIASED_VALUES:
            problem = (
                f"the aliases stand for more than the limit of {MOST_ALIASED_VALUES:,} values. "
                "Write out those that you need"
            )
        else:
            continue
        line = f", line {event.start_mark.line + 1}" if event.start_mark else ""
        raise ParityflowError(f"{where}{line}: {problem}.")


def _parse(text: str, where: str) -> Any:
    try:
        _check_size(text, where)
        return yaml.load(text, _Loader)
    except yaml.MarkedYAMLError as error:
        line = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
        raise ParityflowError(
            f"{where}{line} cannot be read: {error.problem}. Indent with spaces, not tabs, and "
            "write paths with / or in single quotes."
        ) from None
    except (yaml.YAMLError, RecursionError, ValueError):
        raise ParityflowError(
            f"{where} is not YAML text. Save it as UTF-8, or let `parityflow init` write a config."
        ) from None


def read_config(path: Path) -> dict[str, Any]:
    """The keys of a config file, as yet unchecked."""
    if not path.is_file():
        raise ParityflowError(f"There is no config at {path}. `parityflow init` writes one.")
    if path.stat().st_size > LARGEST_CONFIG:
        raise ParityflowError(
            f"{path} is over the limit of {LARGEST_CONFIG:,} bytes for a config. "
            "If it is a survey, give it without --config."
        )
    # A no-break space, pasted from a web page, looks like indentation and is not.
    keys = _parse(decode(path.read_bytes()).replace("\xa0", " "), str(path))
    if not isinstance(keys, dict | None):
        raise ParityflowError(f"{path} should hold lines of `key: value`, as `run: [nfhs3]`.")
    return keys or {}


def assign(keys: Mapping[str, Any], assignments: Sequence[str]) -> dict[str, Any]:
    """Apply `--set KEY=VALUE`, where dots in KEY reach inside."""
    result = dict(keys)
    for assignment in assignments:
        key, equals, text = assignment.partition("=")
        if not (equals and key.strip()):
            raise ParityflowError(f"--set takes KEY=VALUE, as twins=deliveries, not '{key}'.")
        if key.count(".") >= DEEPEST_NESTING:
            raise ParityflowError(
                f"--set {key[:40]}…: nesting is over the limit of {DEEPEST_NESTING} levels."
            )
        result = override(result, key.strip().split("."), _parse(text, f"--set {key}"))
    return result


def override(keys: Mapping[str, Any], path: Sequence[str], value: Any) -> dict[str, Any]:
    """Set one key. It also overrides a survey's own value for that key."""
    result = _with_value(keys, path, value)
    surveys = result.get("surveys")
    if path[0] in Settings.model_fields and isinstance(surveys, dict):
        result["surveys"] = {
            name: _with_value(own, path, value) if isinstance(own, dict) and path[0] in own else own
            for name, own in surveys.items()
        }
    return result


def _with_value(keys: Mapping[str, Any], path: Sequence[str], value: Any) -> dict[str, Any]:
    first, *rest = path
    if not rest:
        return {**keys, first: value}
    inner = keys.get(first)
    if isinstance(inner, int | float):  # setting one region's value keeps the old number as default
        inner = {"default": inner}
    return {**keys, first: _with_value(inner if isinstance(inner, dict) else {}, rest, value)}


def check(model: type[Model], keys: Mapping[str, Any], within: Sequence[str] = ()) -> Model:
    """Validate keys that stand at the path `within` of the config."""
    try:
        return model.model_validate(keys)
    except ValidationError as error:
        problems = dict.fromkeys(_describe(model, within, each) for each in error.errors())
        raise ParityflowError("\n".join(list(problems)[:5])) from None


def _describe(model: type[BaseModel], within: Sequence[str], error: ErrorDetails) -> str:
    """One of pydantic's errors as a message that names the key, the value and the remedy."""
    steps = [s for s in error["loc"] if isinstance(s, str) and s.strip() and s != "[key]"]
    path = [*within, *steps]
    key = ".".join(path)
    if error["type"] == "extra_forbidden":
        return f"Unknown config key '{key}'. {suggest(path[-1], _fields(model, path))}"
    if error["input"] is None and key:
        return f"Bad config value for {key!r}: it is empty. Give it a value, or delete the key."
    problem = error["msg"].removeprefix("Value error, ").rstrip(".")
    if error["type"] in ("model_type", "dict_type"):  # pydantic would name a Python class
        problem = "It should hold keys and their values, as in {key: value}"
    if error["type"] == "literal_error" and (field := _fields(model, path).get(path[-1])):
        choices = re.findall(r"'(.*?)'", error["ctx"]["expected"]) or get_args(field.annotation)
        if "nearest" in (advice := suggest(str(error["input"]), choices)):
            problem += f". {advice}".rstrip(".")
    place = f" for {key!r}" if key else ""
    if error["loc"] and isinstance(item := error["loc"][-1], int):
        place += f", item {item + 1}"
    return f"Bad config value{place}: {_refused(error, problem)}{problem}."


def _refused(error: ErrorDetails, problem: str) -> str:
    """The start of an error message, which quotes the faulty value unless `problem` does so."""
    given = error["input"]
    if not error["loc"] and isinstance(given, Mapping):  # the settings contradict each other
        words = re.findall(r"\w+", problem)
        named = [f"{key} is {_SHORT.repr(given[key])}" for key in given if key in words]
        return f"{' and '.join(named)}, but " if named else ""
    text = given if isinstance(given, str) else _SHORT.repr(given)
    if error["type"] == "value_error" and f"'{text}'" in problem:
        return ""
    return f"{text[:60]!r} is refused{':' if problem[:1].islower() else '.'} "


def _fields(model: type[BaseModel], path: Sequence[str]) -> dict[str, FieldInfo]:
    """The fields of the model that holds the last key of `path`, by their keys in the config."""
    fields = dict(model.model_fields)
    if path[0] == "surveys":
        fields, path = Settings.model_fields | SurveyEntry.model_fields, path[2:]
    for step in path[:-1]:  # a step that is not a field is a name that the user chose
        if step in fields and (inner := _model_in(fields[step].annotation)):
            fields = dict(inner.model_fields)
    return {field.alias or name: field for name, field in fields.items()}


def _model_in(annotation: object) -> type[BaseModel] | None:
    """The model in a type such as `dict[str, BoundaryFile] | None`."""
    if get_origin(annotation) is None and isinstance(annotation, type):
        return annotation if issubclass(annotation, BaseModel) else None
    return next(filter(None, map(_model_in, get_args(annotation))), None)


def survey_settings(config: Config, name: str, own: Mapping[str, Any]) -> Settings:
    """The config's defaults with one survey's overrides."""
    defaults = config.model_dump(include=set(Settings.model_fields))
    keys = defaults | dict(own)
    # A survey's own cases and categories are added to the defaults, and replace only those of the
    # same name.
    for key in ("cases", "categories"):
        if isinstance(own.get(key), dict):
            keys[key] = defaults[key] | own[key]
    return check(Settings, keys, ("surveys", name))
