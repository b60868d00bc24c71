import re
import runpy
from pathlib import Path

ROOT = Path(__file__).parents[1]


def test_the_reference_tables_match_the_code():
    for page, text in runpy.run_path(ROOT / "docs/update.py")["updated_pages"]():
        assert page.read_text(encoding="utf-8") == text, "run: python docs/update.py"


def test_every_link_leads_somewhere():
    for page in [ROOT / "README.md", *ROOT.glob("docs/**/*.md")]:
        text = page.read_text(encoding="utf-8")
        for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text):
            target = page.parent / path if path else page
            assert target.exists(), f"{page.name}: {path}"
            if anchor:
                titles = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.M)
                slugs = [re.sub(r"[^\w -]", "", t).lower().replace(" ", "-") for t in titles]
                assert anchor in slugs
