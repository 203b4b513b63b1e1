"""Makes the text of a finished figure fit the room that its panels have."""
import textwrap
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.text import Text
from matplotlib.ticker import FuncFormatter, LogFormatter, MaxNLocator

from plot.style import renderer_of

OVERHANG_INCHES = 0.1  # a label may be this much longer than its axis
TICK_GAP_INCHES = 0.06


def wrap(text: Text, side: str, room: float, renderer: Any) -> bool:
    """Whether the text had to change."""
    before = text.get_text()
    words = " ".join(before.split())
    for width in range(max(map(len, before.split("\n"))) - 1, 7, -1):
        if getattr(text.get_window_extent(renderer), side) <= room:
            break
        text.set_text(textwrap.fill(words, width, break_long_words=False))
    return bool(text.get_text() != before)


def ticks_collide(axes: Axes, renderer: Any) -> bool:
    low, high = sorted(axes.get_xlim())
    boxes = [label.get_window_extent(renderer) for label in axes.get_xticklabels(which="both")
             if label.get_text() and low <= label.get_position()[0] <= high and not label.get_rotation()]
    boxes.sort(key=lambda box: float(box.x0))
    return any(right.x0 - left.x1 < TICK_GAP_INCHES * axes.figure.dpi for left, right in zip(boxes, boxes[1:]))


def part_ticks(axes: Axes, renderer: Any) -> None:
    """Fewer ticks where they are free to choose, and else slanted ones."""
    locator = axes.xaxis.get_major_locator()
    for bins in range(6, 1, -1):
        if not ticks_collide(axes, renderer):
            return
        if isinstance(locator, MaxNLocator):
            locator.set_params(nbins=bins)
        else:
            for label in axes.get_xticklabels(which="both"):
                label.set(rotation=40, horizontalalignment="right", rotation_mode="anchor")


def minor_label(value: float, _position: int) -> str:
    digit, exponent = f"{value:.0e}".split("e")
    return rf"$\mathdefault{{{digit}\times10^{{{int(exponent)}}}}}$" if digit in "25" else ""


def label_between_powers(axes: Axes) -> None:
    """Over fewer than two decades, the powers of ten are too few to read a value off."""
    low, high = sorted(axes.get_ylim())
    if isinstance(axes.yaxis.get_major_formatter(), LogFormatter) and 5 * low < high < 100 * low:
        axes.yaxis.set_minor_formatter(FuncFormatter(minor_label))


def fitted(figure: Figure) -> Figure:
    for axes in figure.axes:
        label_between_powers(axes)
    renderer = renderer_of(figure)
    overhang = OVERHANG_INCHES * figure.dpi
    for _ in range(3):  # a further line of text takes room from the panels
        figure.get_layout_engine().execute(figure)
        changed = False
        for axes in figure.axes:
            for text, side in ((axes.title, "width"), (axes.xaxis.label, "width"), (axes.yaxis.label, "height")):
                changed |= wrap(text, side, getattr(axes.bbox, side) + overhang, renderer)
            part_ticks(axes, renderer)
        if not changed:
            break
    return figure
