"""The style of each line and its entry in the legend. In a sweep, colour follows one axis and dashes another."""
from typing import Any, Optional

from matplotlib.lines import Line2D

from plot.selection import Curve
from plot.style import COLOURS, DASHES, MARKERS, line_style

Style = dict[str, Any]
CHOICES: dict[str, list[str]] = {"color": COLOURS, "linestyle": DASHES, "marker": MARKERS}
LONGEST_PLAIN_LEGEND = 8  # beyond that, a legend by axis is the easier to read


def varying_axes(curves: list[Curve]) -> list[list[str]]:
    """Each curve's text on each axis. Axes that move together, as two keys of two runs do, count as one."""
    axes: dict[tuple[int, ...], list[str]] = {}
    for key in dict.fromkeys(key for curve in curves for key in curve.place if key != "label"):
        texts = [curve.place[key].text if key in curve.place else "" for curve in curves]
        numbers = {text: index for index, text in enumerate(dict.fromkeys(texts))}
        pattern = tuple(numbers[text] for text in texts)
        if len(numbers) > 1:
            axes[pattern] = [f"{a}, {b}" for a, b in zip(axes[pattern], texts)] if pattern in axes else texts
    return list(axes.values())


def scheme(curves: list[Curve]) -> dict[str, list[str]]:
    """The axis that each part of the style follows; empty if the lines cannot be told apart that way."""
    axes = sorted(varying_axes(curves), key=lambda texts: -len(set(texts)))
    if len(axes) < 2 or len(set(zip(*axes))) < len(curves):
        return {}
    colour, *others = axes
    parts = {"color": colour}
    if len(set(others[-1])) <= len(DASHES):
        parts["linestyle"] = others.pop()
    if others:
        parts["marker"] = [", ".join(texts) for texts in zip(*others)]
    return parts if all(len(set(texts)) <= len(CHOICES[part]) for part, texts in parts.items()) else {}


def choices(part: str, texts: list[str]) -> dict[str, str]:
    return dict(zip(dict.fromkeys(texts), CHOICES[part]))


def own_curves(curves: list[Curve]) -> list[Curve]:
    return [curve for curve in curves if not curve.outside] or curves


def styles_of(curves: list[Curve]) -> list[Style]:
    """Curves that are laid over the results take further colours, with open markers."""
    own = own_curves(curves)
    parts = scheme(own)
    styles = [line_style(index) for index in range(len(own))]
    if parts:
        # Unless it has an axis of its own, the marker follows the colour, for print in grey.
        styles = [{"linestyle": "-"} for _ in own]
        for part, texts in {"marker": parts["color"], **parts}.items():
            chosen = choices(part, texts)
            for style, text in zip(styles, texts):
                style[part] = chosen[text]
    if len(own) == len(curves):
        return styles
    first = len(set(parts["color"])) if parts else len(own)
    laid_over = iter({**line_style(first + index), "markerfacecolor": "none", "markersize": 7}
                     for index in range(len(curves)))
    simulated = iter(styles)
    return [next(laid_over if curve.outside else simulated) for curve in curves]


def legend_entries(curves: list[Curve], drawn: Optional[list[bool]] = None) -> tuple[list[Line2D], list[str]]:
    own = own_curves(curves)
    named = any("label" in curve.place or curve.label.endswith("(partial)") for curve in own)
    parts = scheme(own) if len(own) > LONGEST_PLAIN_LEGEND and not named else {}
    if any("" in texts for texts in parts.values()):
        parts = {}
    entries: list[tuple[Style, str]] = []
    for part, texts in parts.items():
        markers = choices("marker", texts) if part == "color" and "marker" not in parts else {}
        for text, choice in choices(part, texts).items():
            plain = {"color": "0.3", "marker": markers.get(text, ""), "linestyle": "" if part == "marker" else "-"}
            entries.append(({**plain, part: choice}, text))
    for curve, style, is_drawn in zip(curves, styles_of(curves), drawn or [True] * len(curves)):
        if is_drawn and (not parts or (curve.outside and len(own) < len(curves))):
            entries.append((style, curve.label))
    return [Line2D([], [], **style) for style, _ in entries], [label for _, label in entries]
