"""report.html: one file, with the first view written out and every view packed inside."""

import base64
import gzip
import json
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader
from markupsafe import Markup

from parityflow.report import provenance
from parityflow.report.across import Trends
from parityflow.report.contents import MANY_SURVEYS, Section, detailed_groups, overview, sections
from parityflow.report.markup import render
from parityflow.report.results import Group, Results, group_name

_TEMPLATES = Path(__file__).parent / "templates"


def page(run: Sequence[Results], trends: Trends, failed: Sequence[str]) -> str:
    parts = sections(trends)
    surveys = [_survey(results, parts, len(run) > MANY_SURVEYS) for results in run]
    opening = _for_survey(run[0], parts) | _for_group(run[0], run[0].main_group, parts)
    template = Environment(loader=FileSystemLoader(_TEMPLATES), autoescape=True).get_template(
        "report.html"
    )
    return template.render(
        sections=parts,
        surveys=surveys,
        opening={slot: Markup(html) for slot, html in opening.items()},
        overview=Markup(render(overview(run)[len(run) == 1 :])),
        simulated=any(results.simulated for results in run),
        failed=failed,
    )


def _survey(results: Results, parts: list[Section], regions_only: bool) -> dict[str, Any]:
    main, *others = detailed_groups(results)
    groups = [main, *(group for group in others if group.by == "region" or not regions_only)]
    views = {
        "name": results.title(),
        "packed": _pack(_for_survey(results, parts)),
        "groups": [
            {
                "by": group.by.replace(":", " and ").replace("_", " "),
                "name": group_name(group),
                "packed": _pack(_for_group(results, group, parts)),
            }
            for group in groups
        ],
    }
    results.forget()
    return views


def _for_survey(results: Results, parts: list[Section]) -> dict[str, str]:
    remarks = len(results.about["notes"]) + len(provenance.warnings(results))
    about = provenance.description(
        results
    ) + f" See Data quality for its notes and warnings ({remarks})." * bool(remarks)
    slots = {f"{part.key}-survey": render(part.for_survey(results)) for part in parts}
    return slots | {"about": render([about])}


def _for_group(results: Results, group: Group, parts: list[Section]) -> dict[str, str]:
    slots = {f"{part.key}-group": render(part.for_group(results, group)) for part in parts}
    return slots | {"whose": render([results.title(group)])}


def _pack(slots: Mapping[str, str]) -> str:
    return base64.b64encode(gzip.compress(json.dumps(slots).encode(), 5, mtime=0)).decode()
