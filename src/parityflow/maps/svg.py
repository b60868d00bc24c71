"""Maps as SVG: a file of its own, or several in a web page that share their outlines."""

import re
from collections.abc import Callable, Sequence
from html import escape
from itertools import groupby

from parityflow.maps.base import PAGE_INCHES, PAGE_WIDTH, BaseMap, Outline
from parityflow.maps.picture import HIDDEN, MISSING, TEXTURES, Page, Patch, Texture, Words

_FONT = "Arial, Helvetica, sans-serif"
_CONTROLS = re.compile(r"[\x00-\x1f\ufffe\uffff]")  # XML has no way to write them


def _text(text: str) -> str:
    return escape(_CONTROLS.sub(" ", text))


def svg_file(page: Page, title: str) -> str:
    """Plain paths and text, which drawing programs and word processors can edit."""
    height = page.bottom - page.top

    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{PAGE_INCHES}in" '
        f'height="{PAGE_INCHES * height / PAGE_WIDTH:.3f}in" {_view(page)} font-family="{_FONT}" '
        f'stroke-linejoin="round"><title>{_text(title)}</title><defs>{_patterns("")}</defs>'
        f'<rect y="{page.top}" width="{PAGE_WIDTH}" height="{height}" fill="#fff"/>'
        f"{_marks(page, '', _as_path)}</svg>\n"
    )


class SharedOutlines:
    """`prefix` keeps its names apart from those of the page's other maps."""

    def __init__(self, base: BaseMap, prefix: str) -> None:
        self._prefix = prefix
        self._ids: dict[tuple[Outline, ...], str] = {}
        self._defined = [_patterns(prefix)]
        for number, block in enumerate([] if base.is_tiles else base.blocks):
            paths = []
            for shape in block:
                name = self._ids[(shape.outline,)] = f"{prefix}{len(self._ids):x}"
                paths.append(f'<path id="{name}" d="{shape.outline.path}"/>')
            name = f"{prefix}-{number:x}"
            self._ids.setdefault(tuple(shape.outline for shape in block), name)
            self._defined.append(f'<g id="{name}">{"".join(paths)}</g>')

    def definitions(self) -> str:
        # Browsers do not draw the patterns of an element with display: none.
        return (
            '<svg width="0" height="0" style="position:absolute" aria-hidden="true">'
            f"<defs>{''.join(self._defined)}</defs></svg>"
        )

    def draw(self, page: Page, title: str) -> str:
        return (
            f'<svg {_view(page)} role="img" aria-label="{_text(title)}" stroke-linejoin="round">'
            f"{_marks(page, self._prefix, self._geometry)}</svg>"
        )

    def _geometry(self, outlines: Sequence[Outline]) -> tuple[str, str]:
        if name := self._ids.get(tuple(outlines)):
            return "use", f'href="#{name}"'
        return _as_path(outlines)


def _as_path(outlines: Sequence[Outline]) -> tuple[str, str]:
    return "path", f'd="{"".join(outline.path for outline in outlines)}"'


def _view(page: Page) -> str:
    return f'viewBox="0 {page.top} {PAGE_WIDTH} {page.bottom - page.top}"'


def _patterns(prefix: str) -> str:
    def pattern(texture: Texture) -> str:
        if texture == MISSING:
            figure = f'<circle cx="8" cy="8" r="3" fill="{texture.ink}"/>'
        else:
            lines = "M8 0v16" if texture == HIDDEN else "M8 0v16M0 8h16"
            figure = f'<path d="{lines}" stroke="{texture.ink}" stroke-width="4"/>'
        return (
            f'<pattern id="{prefix}{texture.name}" width="16" height="16" '
            'patternUnits="userSpaceOnUse" patternTransform="rotate(45)">'
            f'<rect width="16" height="16" fill="{texture.ground}"/>{figure}</pattern>'
        )

    return "".join(map(pattern, TEXTURES))


def _marks(
    page: Page, prefix: str, geometry: Callable[[Sequence[Outline]], tuple[str, str]]
) -> str:
    """Patches in a row that have one edge are grouped, so that it is written once."""

    def patch(mark: Patch) -> str:
        tag, place = geometry(mark.outlines)
        fill = f"url(#{prefix}{mark.fill.name})" if isinstance(mark.fill, Texture) else mark.fill
        end = f"><title>{_text(mark.tooltip)}</title></{tag}>" if mark.tooltip else "/>"
        return f'<{tag} {place} fill="{fill or "none"}"{end}'

    def edge(mark: Patch | Words) -> str:
        if isinstance(mark, Words) or mark.edge is None:
            return ""
        return f'stroke="{mark.edge}" stroke-width="{mark.edge_width}"'

    parts = []
    for stroke, marks in groupby(page.marks, edge):
        drawn = "".join(patch(mark) if isinstance(mark, Patch) else _words(mark) for mark in marks)
        parts.append(f"<g {stroke}>{drawn}</g>" if stroke else drawn)
    return "".join(parts)


def _words(words: Words) -> str:
    """A style, unlike attributes, overrules the report's style sheet."""
    style = [f"font-size:{words.size}px", f"fill:{words.colour}", "pointer-events:none"]
    if words.bold:
        style.append("font-weight:bold")
    anchor = "middle" if words.centred else "start"
    return (
        f'<text x="{words.x:.0f}" y="{words.y:.0f}" text-anchor="{anchor}" '
        f'style="{";".join(style)}">{_text(words.text)}</text>'
    )
