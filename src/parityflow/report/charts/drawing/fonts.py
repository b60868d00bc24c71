"""Fonts for saved figures whose labels are in other scripts. A browser finds its own."""

import unicodedata
from collections.abc import Iterable
from functools import cache

STANDARD = "DejaVu Sans"  # comes with matplotlib
_END_OF_LATIN = "\u0250"


def fallback_families(texts: Iterable[str]) -> list[str]:
    """Installed font families for the letters that matplotlib's standard font lacks."""
    return _search(_unusual(texts))[0]


def note(texts: Iterable[str]) -> str:
    """What to tell the user if no installed font has some of the letters. Otherwise empty."""
    missing = _search(_unusual(texts))[1]
    if not missing:
        return ""
    scripts = sorted({unicodedata.name(letter, "unnamed").split()[0].title() for letter in missing})
    return (
        f"No installed font has some letters of the labels ({', '.join(scripts)}), so the PNG "
        "and PDF figures show boxes for them. Install one, such as Noto Sans for that script, "
        "delete the folder figures, and run again."
    )


def _unusual(texts: Iterable[str]) -> frozenset[str]:
    letters = set("".join(texts))
    return frozenset(each for each in letters if each >= _END_OF_LATIN and each.isprintable())


@cache
def _search(letters: frozenset[str]) -> tuple[list[str], frozenset[str]]:
    """The families that add some of these letters, and the letters that none has."""
    if not letters:
        return [], letters
    from matplotlib import font_manager  # slow, and needless for Latin labels

    missing = letters - _letters_of(str(font_manager.findfont(STANDARD)), letters)
    if not missing:
        return [], missing
    # matplotlib's own list is not renewed when a font is installed, so look at the files.
    offered = {path: _letters_of(path, missing) for path in font_manager.findSystemFonts()}
    found = []
    for path in sorted(offered, key=lambda path: (-len(offered[path]), len(path), path)):
        if offered[path] & missing:
            font_manager.fontManager.addfont(path)
            found.append(font_manager.get_font(path).family_name)
            missing -= offered[path]
    return found, missing


def _letters_of(path: str, wanted: frozenset[str]) -> set[str]:
    from matplotlib.ft2font import FT2Font

    try:
        font = FT2Font(path)
    except (OSError, RuntimeError):  # a damaged font, or one of bitmaps
        return set()
    # A "last resort" font claims every letter, and draws a box for each.
    if not font.scalable or "lastresort" in font.family_name.lower().replace(" ", ""):
        return set()
    return {letter for letter in wanted if font.get_char_index(ord(letter))}
