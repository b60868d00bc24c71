"""The manual's pages, and the blocks of code in them."""

import re
import shlex
from pathlib import Path

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]


def blocks(page):
    """The language and the text of each fenced block."""
    return re.findall(r"^```(\w*)\n(.*?)^```", page.read_text(encoding="utf-8"), re.M | re.S)


def commands(block):
    """The arguments of each line that calls parityflow."""
    lines = re.findall(r"^(?:uv run )?parityflow (.*)", block, re.M)
    return [shlex.split(line, comments=True) for line in lines]
