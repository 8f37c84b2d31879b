"""Finds a font for a user's names, where Matplotlib's own lacks their letters."""

import logging
import unicodedata
from collections.abc import Iterator
from contextlib import suppress
from functools import cache

import matplotlib
from matplotlib import font_manager
from matplotlib.ft2font import FT2Font
from matplotlib.text import Text

_CAN_FALL_BACK = matplotlib.__version_info__ >= (3, 6)


@cache
def _letters(path: str) -> frozenset[int]:
    with suppress(OSError, RuntimeError):
        font = FT2Font(path)
        # That one has a box for every letter.
        if font.scalable and "Last" not in font.family_name:
            return frozenset(font.get_charmap())
    return frozenset()


def _installed() -> Iterator[str]:
    """Yield the font files, and first the plain TrueType ones, which a PDF embeds best."""
    yield from sorted(
        font_manager.findSystemFonts(),
        key=lambda path: (
            any(word in path for word in ("Bold", "Ital", "Obli")),
            "CJK" in path,
            path,
        ),
    )


@cache
def _family_with(letter: str) -> str:
    path = next((path for path in _installed() if ord(letter) in _letters(path)), None)
    if path is None:
        return ""
    font_manager.fontManager.addfont(path)  # Matplotlib's list may be older than the font
    return str(FT2Font(path).family_name)


def families_for(text: str) -> list[str] | None:
    """Return the further fonts that some text needs; None if it cannot be drawn."""
    if text.isascii():
        return []
    own = _letters(font_manager.findfont(font_manager.FontProperties()))
    lacking = [c for c in text if ord(c) not in own and unicodedata.category(c) != "Cc"]
    families = list(dict.fromkeys(map(_family_with, lacking)))
    return None if "" in families or (families and not _CAN_FALL_BACK) else families


def give_fonts(text: Text) -> None:
    """Add those fonts to a text's own."""
    if more := [
        one for one in families_for(text.get_text()) or () if one not in text.get_fontfamily()
    ]:
        text.set_fontfamily([*text.get_fontfamily(), *more])


@cache
def _warn_once(name: str, instead: str) -> None:
    logging.getLogger("tadef_ros").warning(
        "no font here can draw '%s', so the figures call it '%s'; install one, such as "
        "fonts-wqy-microhei for Chinese, and draw them again",
        name,
        instead,
    )


def drawable(name: str, instead: str) -> str:
    """Return a name if some font can draw it; or else `instead`, with one warning."""
    if families_for(name) is not None:
        return name
    _warn_once(name, instead)
    return instead
