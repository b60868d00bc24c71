"""The HTML of one grouping's maps, and of the table of how its areas were matched."""

from collections.abc import Sequence
from html import escape
from math import isnan

from parityflow.maps.boundaries import Boundaries
from parityflow.maps.match.names import SAME
from parityflow.report.maps.choropleth import Choropleth
from parityflow.report.maps.matching_notes import remedy, unmatched_on_map
from parityflow.report.maps.subjects import Subject
from parityflow.report.maps.svg import SharedOutlines

_MOST_ROWS = 500
_STYLE = (
    "<style>.maps{display:grid;gap:1rem 2rem;"
    "grid-template-columns:repeat(auto-fit,minmax(min(28rem,100%),1fr))}"
    ".maps figure{margin:0;max-width:36rem}.maps svg{width:100%;display:block}"
    "@media print{.maps{grid-template-columns:1fr 1fr;gap:0.3cm}}</style>"
)


def note(text: str) -> str:
    return f'<p class="note">{escape(text)}</p>' if text else ""


def maps(choropleths: Sequence[Choropleth], subjects: Sequence[Subject], prefix: str) -> str:
    """Maps of one base. A note that is true of them all is given once, under the last."""
    outlines = SharedOutlines(choropleths[0].base, prefix)
    notes = [c.notes + s.interval_notes for c, s in zip(choropleths, subjects, strict=True)]
    common = [text for text in notes[0] if all(text in own for own in notes)]
    figures = "".join(
        f"<figure><figcaption>{escape(choropleth.title)}</figcaption>{outlines.draw(choropleth)}"
        f"{note(' '.join(text for text in own if text not in common))}</figure>"
        for choropleth, own in zip(choropleths, notes, strict=True)
    )
    cells = (cell for subject in subjects for cell in subject.cells.values())
    has_intervals = any(cell.shown and not isnan(cell.lower) for cell in cells)
    interval = " and 95% confidence interval" if has_intervals else ""
    common.append(f"Point at an area for its estimate{interval}.")
    return (
        f'{_STYLE}{outlines.definitions()}<div class="maps">{figures}</div>{note(" ".join(common))}'
    )


def pairs(boundaries: Boundaries, by: str) -> str:
    """The unmatched areas, and the pairs that were not made by equal names."""
    on_map = set(unmatched_on_map(boundaries))
    listed = [p for p in boundaries.pairs if p.how != SAME and (p.group or p.feature in on_map)]
    if not listed:
        return ""
    rows = "".join(
        "<tr>" + "".join(f'<td class="text">{escape(text) or "–"}</td>' for text in pair) + "</tr>"
        for pair in listed[:_MOST_ROWS]
    )
    unmatched = sum(not (pair.group and pair.feature) for pair in listed)
    names = ("In the survey", "In the boundary file", "Matched by")
    head = "".join(f'<th scope="col" class="text">{name}</th>' for name in names)
    return (
        f"<details><summary>Unmatched areas ({unmatched}), and pairs to check "
        f"({len(listed) - unmatched})</summary>"
        f'<div class="scroll"><table><thead><tr>{head}</tr></thead><tbody>{rows}</tbody></table>'
        f"</div>{note(f'From {boundaries.source}. {remedy(by)}')}</details>"
    )
