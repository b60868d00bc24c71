"""Checks on every page that need no run. test_manual.py runs the pages that teach."""

import re
import runpy

import pandas as pd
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


def span(shares):
    """The range of some shares as the manual writes it, such as 87-88%."""
    ends = dict.fromkeys(f"{100 * share:.0f}" for share in (shares.min(), shares.max()))
    return "-".join(ends) + "%"


def test_the_study_page_quotes_the_stored_results():
    targets, districts, adjusted = (
        pd.read_csv(ROOT / f"docs/study/{name}.csv")
        for name in ("targets", "districts", "adjusted")
    )
    misses = targets.dropna(subset="missed").groupby(["missed", "method", "parity"], dropna=False)
    biases = [rows.loc[rows["bias"].abs().idxmax(), "bias"] for _, rows in misses]
    quoted = [
        f"{bias:+.2f}".replace("-", "−") if kind == "biased" else f"of {span(rows['coverage'])}"
        for ((kind, *_), rows), bias in zip(misses, biases, strict=True)
    ]

    gaps = adjusted[adjusted["measure"].str.startswith("gap")]
    quoted += [f"at most {gaps['bias'].abs().max():.3f}", f"to {gaps['coverage'].min():.0%}"]

    is_period_p0 = (districts["source"] == "period") & (districts["parity"] == 0)
    for kind in ("all", "unusual"):
        rows = districts[districts["districts"] == kind]
        quoted += [span(each) for _, each in rows["smoothed_coverage"].groupby(is_period_p0)]
    saved = districts.query("districts == 'all'").groupby("measure")["error_saved"]
    quoted += [span(each) for _, each in saved]
    quoted.append(f"up to {-districts['error_saved'].min():.0%}")

    page = " ".join((ROOT / "docs/study.md").read_text(encoding="utf-8").split())
    assert [figure for figure in quoted if figure not in page] == []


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
