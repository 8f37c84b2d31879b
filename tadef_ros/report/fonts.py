"""Gives a user's names a font, where Matplotlib's own lacks their letters."""

import logging
import unicodedata
from functools import cache

import matplotlib
from matplotlib import font_manager
from matplotlib.text import Text

# For Chinese, Japanese, Korean and Indian scripts, as Linux, macOS and Windows have them
FALLBACKS = (
    *("WenQuanYi Micro Hei", "WenQuanYi Zen Hei", "Droid Sans Fallback", "Noto Sans CJK JP"),
    *("Noto Sans Devanagari", "Noto Sans Thai", "Arial Unicode MS", "Hiragino Sans GB"),
    *("Microsoft YaHei", "Yu Gothic", "Malgun Gothic", "Nirmala UI"),
)
_CAN_FALL_BACK = matplotlib.__version_info__ >= (3, 6)


def _has(font: font_manager.FontProperties, letter: str) -> bool:
    return bool(font_manager.get_font(font_manager.findfont(font)).get_char_index(ord(letter)))


@cache
def _family_with(letter: str) -> str:
    known = {font.name for font in font_manager.fontManager.ttflist}
    installed = (name for name in FALLBACKS if name in known)
    return next(
        (one for one in installed if _has(font_manager.FontProperties(family=one), letter)), ""
    )


def families_for(text: str) -> list[str] | None:
    """Return the further fonts that some text needs; None if it cannot be drawn."""
    own = font_manager.FontProperties()
    lacking = [
        c for c in text if not (c.isascii() or unicodedata.category(c) == "Cc" or _has(own, c))
    ]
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
        "fonts-wqy-microhei for Chinese, delete %s, and draw them again",
        name,
        instead,
        f"{matplotlib.get_cachedir()}/fontlist-*",
    )


def drawable(name: str, instead: str) -> str:
    """Return a name if some font can draw it; or else `instead`, with one warning."""
    if families_for(name) is not None:
        return name
    _warn_once(name, instead)
    return instead
