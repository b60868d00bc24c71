"""Checks on every page that need no run. test_manual.py runs the pages that teach."""

import re
import runpy

import pytest
import typer
import yaml
from pages import PAGES, ROOT, blocks, commands

from parityflow.cli import app
from parityflow.config.load import assign, check
from parityflow.config.model import Config
from parityflow.simulation.settings import Simulation

each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)


def test_the_reference_tables_match_the_code():
    for page, text in runpy.run_path(ROOT / "docs/update.py")["updated_pages"]():
        assert page.read_text(encoding="utf-8") == text, "run: python docs/update.py"


@each_page
def test_every_link_leads_somewhere(page):
    text = page.read_text(encoding="utf-8")
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            titles = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.M)
            slugs = [re.sub(r"[^\w -]", "", t).lower().replace(" ", "-") for t in titles]
            assert anchor in slugs, path


@each_page
def test_its_commands_and_configs_are_accepted(page):
    subcommands = typer.main.get_command(app).commands
    for language, block in blocks(page):
        if language == "yaml":
            check(Config, yaml.safe_load(block))
        for name, *arguments in commands(block):
            if "--" in arguments:  # the rest is Snakemake's
                arguments = arguments[: arguments.index("--")]
            options = subcommands[name].make_context(name, arguments).params
            settings = assign({}, options.get("assignments") or [])
            check(Simulation if name == "simulate" else Config, settings)


@each_page
def test_its_commands_mean_the_same_in_bash_cmd_and_powershell(page):
    for _, block in blocks(page):
        for line in re.findall(r"^(?:uv|parityflow) .*", block, re.M):
            unquoted = re.sub(r'"[^"$%`]*"', "", line)
            assert not re.search(r"""['"<>|&;,*$%`\\(){}\[\]]""", unquoted), line
