"""The title, limits and size that a user gives to a figure."""
import math
import re
from typing import Optional

from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from plot.documents import InputError
from plot.style import literal, place_legend

INCHES = {"": 1, "in": 1, "cm": 1 / 2.54, "mm": 1 / 25.4}
LEAST_INCHES, MOST_INCHES = 1.5, 50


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
    old = figure.legends.pop()
    handles = old.legend_handles if hasattr(old, "legend_handles") else old.legendHandles  # before matplotlib 3.7
    legend = place_legend(figure, handles, [item.get_text() for item in old.get_texts()])
    box = legend.get_window_extent(FigureCanvasAgg(figure).get_renderer())
    share = (box.height + 0.1 * figure.dpi) / figure.bbox.height
    if (1 - share) * figure.get_figheight() < 1 or box.width > figure.bbox.width:
        raise InputError(f"--size: the legend does not fit into {text}; choose a larger size, fewer curves with "
                         "--only, or shorter --labels")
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
        figure.suptitle(literal(title, int(11 * figure.get_figwidth())))
