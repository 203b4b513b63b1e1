"""Fonts for labels in scripts that matplotlib's own font lacks."""
from typing import Any, Iterator

import matplotlib
from matplotlib import font_manager
from matplotlib.ft2font import FT2Font


def labels_in(content: Any) -> Iterator[str]:
    """The names and labels in a result file."""
    if isinstance(content, list):
        for item in content:
            yield from labels_in(item)
    elif isinstance(content, dict):
        for key, value in content.items():
            if key in ("label", "name") and isinstance(value, str):
                yield value
            elif key not in ("points", "sequence_files"):
                yield from labels_in(value)


def drawn_by(file: str, characters: set[str]) -> set[str]:
    try:
        font = FT2Font(file)
    except (OSError, RuntimeError):
        return set()
    return {character for character in characters if font.scalable and font.get_char_index(ord(character))}


def cover(text: str) -> str:
    """Adds installed fonts as fallbacks for the text. Returns the characters that none has."""
    missing = {character for character in text if character.isprintable() and not character.isascii()}
    if missing:
        missing -= drawn_by(font_manager.findfont(font_manager.FontProperties()), missing)
    if not missing:
        return ""
    # The system is asked, since matplotlib's list does not learn of fonts that were installed later.
    offers = {file: drawn_by(file, missing) for file in sorted(font_manager.findSystemFonts())}
    while offers and missing:
        best = max(offers, key=lambda file: (len(offers[file] & missing), "Sans" in file))
        gained = offers.pop(best) & missing
        if not gained:
            break
        try:
            font_manager.fontManager.addfont(best)
        except (OSError, RuntimeError, ValueError):
            continue
        matplotlib.rcParams["font.family"] = [*matplotlib.rcParams["font.family"], FT2Font(best).family_name]
        missing -= gained
    return "".join(sorted(missing))
