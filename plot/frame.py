"""The title, limits and size that a user gives to a figure."""
import math
import re
import sys
from typing import Optional

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from plot.documents import InputError
from plot.fitting import fitted
from plot.style import literal, place_legend, renderer_of

INCHES = {"": 1, "in": 1, "cm": 1 / 2.54, "mm": 1 / 25.4}
LEAST_INCHES, MOST_INCHES = 1.5, 50
LEGEND_POINTS = (9, 8, 7)  # the smallest is what journals still print
LEGEND_SHARE, MOST_LEGEND_SHARE = 1 / 5, 1 / 3  # of the height: the aim, and what passes without a warning


def limits_in(text: str, flag: str) -> list[Optional[float]]:
    try:
        ends = [float(end) if end.strip() else None for end in text.replace("\u2212", "-").split(":")]
    except ValueError:
        ends = []
    if len(ends) != 2 or not all(end is None or math.isfinite(end) for end in ends):
        raise InputError(f"{flag}: '{text}' is not a range; write FROM:TO, such as -10:0 or 1e-4:1")
    return ends


def set_limits(panels: list[Axes], which: str, text: str) -> None:
    ends = limits_in(text, f"--{which}lim")
    for axes in panels:
        old = getattr(axes, f"get_{which}lim")()
        low, high = (old[index] if end is None else end for index, end in enumerate(ends))
        if getattr(axes, f"get_{which}scale")() == "log" and min(low, high) <= 0:
            raise InputError(f"--{which}lim: this axis is logarithmic, so its ends must lie above 0")
        if low >= high:
            raise InputError(f"--{which}lim: the axis would run from {low:g} to {high:g}; FROM must lie below TO")
        getattr(axes, f"set_{which}lim")(low, high)


def inches_in(text: str) -> tuple[float, float]:
    found = re.fullmatch(r"(\d*\.?\d+)(in|cm|mm)?[x×](\d*\.?\d+)(in|cm|mm)?", text.lower().replace(" ", ""))
    if not found:
        raise InputError(f"--size: '{text}' is not a size; write WIDTHxHEIGHT in inches, such as 3.5x3, or 9x7cm")
    width = float(found[1]) * INCHES[found[2] or found[4] or ""]
    height = float(found[3]) * INCHES[found[4] or found[2] or ""]
    if min(width, height) < LEAST_INCHES or max(width, height) > MOST_INCHES:
        raise InputError(f"--size: {width:g} by {height:g} inches is not allowed. Allowed: {LEAST_INCHES} to "
                         f"{MOST_INCHES} inches each way")
    return width, height


def resize(figure: Figure, text: str) -> None:
    """The whole image gets the size, so the legend moves into it."""
    figure.set_size_inches(*inches_in(text))
    if not figure.legends:
        return
    legend = figure.legends[0]
    handles = getattr(legend, "legend_handles", None) or legend.legendHandles  # before matplotlib 3.7
    texts = [item.get_text() for item in legend.get_texts()]
    for points in LEGEND_POINTS:
        legend.remove()
        legend = place_legend(figure, handles, texts, points)
        box = legend.get_window_extent(renderer_of(figure))
        share = (box.height + 0.05 * figure.dpi) / figure.bbox.height
        if share <= LEGEND_SHARE and box.width <= figure.bbox.width:
            break
    cure = "choose a larger size, fewer curves with --only, or shorter --labels"
    if (1 - share) * figure.get_figheight() < 1 or box.width > figure.bbox.width:
        raise InputError(f"--size: the legend does not fit into {text}; {cure}")
    if share > MOST_LEGEND_SHARE:
        print(f"warning: the legend takes {100 * share:.0f} % of the height of {text}; {cure}", file=sys.stderr)
    legend.set_bbox_to_anchor((0.5, share))
    figure.get_layout_engine().set(rect=(0, share, 1, 1 - share))


def apply(figure: Figure, title: Optional[str], xlim: Optional[str], ylim: Optional[str], size: Optional[str]) -> None:
    """Limits go to the panels that have the x axis of the first."""
    alike = [axes for axes in figure.axes if axes.get_xlabel() == figure.axes[0].get_xlabel()]
    if xlim:
        set_limits(alike, "x", xlim)
    if ylim:
        set_limits(alike, "y", ylim)
    if size:
        resize(figure, size)
    if title:
        figure.suptitle(literal(title, int(10 * figure.get_figwidth())))
    fitted(figure)
