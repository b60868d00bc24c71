"""The figures' style, colours and fonts."""

import re
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from functools import cache
from pathlib import Path
from textwrap import wrap

import matplotlib as mpl
from matplotlib import style
from matplotlib.font_manager import FontProperties
from matplotlib.text import Text
from matplotlib.typing import ColorType

from parityflow.errors import ParityflowError, suggest
from parityflow.report.charts.drawing import fonts

STYLE_FILE = Path(__file__).with_name("parityflow.mplstyle")
POINTS_PER_INCH = 72
LINE_SPACING = 1.25
_LETTER_WIDTH = 0.56  # of the font's size, on average
_CONTROL_CHARACTERS = re.compile(r"[\x00-\x09\x0b-\x1f\ufffe\uffff]")  # SVG cannot hold them
# A style may not change these: LaTeX would read labels as code, and the layout is made here.
_NOT_FOR_STYLES = {
    "text.usetex": False,
    "figure.autolayout": False,
    "figure.constrained_layout.use": False,
}


@cache
def own_style() -> mpl.RcParams:
    return mpl.rc_params_from_file(STYLE_FILE, use_default_template=False)


@contextmanager
def figure_style(chosen: str | None) -> Iterator[None]:
    """Our style over matplotlib's defaults, with the user's chosen style over both."""
    with ExitStack() as styles:
        styles.enter_context(style.context(["default", STYLE_FILE]))
        try:
            styles.enter_context(style.context(chosen or {}))
        except (OSError, UnicodeError):
            name = Path(chosen or "").name
            raise ParityflowError(
                f"figures.style: '{name}' is neither a matplotlib style nor a .mplstyle file that "
                f"can be read. {suggest(name, style.available)}"
            ) from None
        styles.enter_context(style.context(_NOT_FOR_STYLES))
        yield


def palette() -> list[ColorType]:
    """The colours of the style in force. Ours replace matplotlib's default ones."""
    cycle = mpl.rcParams["axes.prop_cycle"]
    if cycle == mpl.rcParamsDefault["axes.prop_cycle"]:
        cycle = own_style()["axes.prop_cycle"]
    return cycle.by_key().get("color", ["black"])


def font_size(size: float | str) -> float:
    """In points, for a size that may be relative, as "small" is."""
    return FontProperties(size=size).get_size_in_points()


def letters_in(width: float, size: float | str) -> int:
    """About how many letters of this size fit in so many points."""
    return max(int(width / (_LETTER_WIDTH * font_size(size))), 8)


def wrapped(text: str, width: float, size: float | str) -> str:
    """The text in lines of at most about `width` points."""
    text = _CONTROL_CHARACTERS.sub(" ", text)
    return "\n".join(wrap(text, letters_in(width, size), break_on_hyphens=False))


def height_of(text: str, size: float | str) -> float:
    """In points."""
    return LINE_SPACING * font_size(size) * len(text.splitlines())


def show_as_written(texts: Iterable[Text]) -> None:
    """Make labels appear as they are written, under any style: with no mathematics between dollar
    signs, and with an installed font for letters in other scripts."""
    for text in texts:
        text.set(text=_CONTROL_CHARACTERS.sub(" ", text.get_text()), parse_math=False, usetex=False)
        if fallbacks := fonts.fallback_families([text.get_text()]):
            text.set_fontfamily(list(dict.fromkeys([*text.get_fontfamily(), *fallbacks])))
