"""The files that install parityflow repeat a few facts, and must agree on them."""

import re
import tomllib

import yaml
from packaging.requirements import Requirement
from packaging.specifiers import SpecifierSet
from packaging.utils import canonicalize_name
from pages import ROOT


def read(name):
    return (ROOT / name).read_text(encoding="utf-8")


PYPROJECT = tomllib.loads(read("pyproject.toml"))
PROJECT = PYPROJECT["project"]
PINS = read("constraints.txt").splitlines()


def test_uv_and_pip_get_the_same_pins():
    assert PYPROJECT["tool"]["uv"]["constraint-dependencies"] == PINS, "run scripts/pin.py"


def test_every_dependency_is_pinned_within_its_range():
    pins = [Requirement(line) for line in PINS]
    for line in PROJECT["dependencies"] + PROJECT["optional-dependencies"]["dev"]:
        wanted = Requirement(line)
        own = [pin for pin in pins if pin.name == canonicalize_name(wanted.name)]
        assert own, f"{line}: run scripts/pin.py"
        for pin in own:
            assert str(pin.specifier).removeprefix("==") in wanted.specifier


def test_the_same_pythons_are_supported_everywhere():
    allowed = SpecifierSet(PROJECT["requires-python"])
    *older, newest = allowed.filter(f"3.{minor}" for minor in range(100))
    assert read(".python-version").strip() in allowed
    for name in ("Makefile", "docs/install.md"):
        assert f"Python {', '.join(older)} or {newest}" in read(name)


def test_continuous_integration_runs_the_readmes_test_command():
    (command,) = re.findall(r"uv run [\w -]*pytest[\w -]*", read("README.md"))
    assert command in read(".ci/run").splitlines()
    steps = yaml.safe_load(read(".github/workflows/test.yml"))["jobs"]["readme"]["steps"]
    assert {"run": command} in steps


def test_the_citation_names_this_release():
    citation = yaml.safe_load(read("CITATION.cff"))
    assert (citation["version"], citation["license"]) == (PROJECT["version"], PROJECT["license"])
