"""The look that all figures share, and the safe way to put a user's text into one."""
import math
import textwrap
from typing import Any, Callable

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.legend import Legend
from matplotlib.lines import Line2D

# Figures by name, drawn only when called. The first is the one that `pucchsim plot` writes by default.
Figures = dict[str, Callable[[], Figure]]

# The colour-blind safe palette of Okabe and Ito, without its yellow. Markers and dashes tell curves apart in grey.
COLOURS = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000"]
MARKERS = ["o", "s", "^", "D", "P", "X", "<", ">", "*"]
DASHES = ["-", "--", "-.", ":"]

TITLES = {
    "ber": "Bit error rate", "bler": "Block error rate", "ack_missed": "Missed ACK", "nack_to_ack": "NACK to ACK",
    "dtx_to_ack": "DTX to ACK", "sr_missed": "Missed SR", "sr_false": "False SR", "nmse": "Channel-estimation NMSE",
    "undetected": "Undetected error rate",
}

PANEL_INCHES = (5.4, 3.9)
MOST_LEGEND_ENTRIES = 60

# For matplotlib.rc_context(), around both the drawing and the saving of a figure.
RC_PARAMS = {
    "font.size": 10, "axes.titlesize": 11, "legend.fontsize": 9, "legend.frameon": False,
    "axes.grid": True, "axes.axisbelow": True, "grid.color": "0.88", "grid.linewidth": 0.6,
    "lines.linewidth": 1.4, "lines.markersize": 4.5, "savefig.dpi": 150,
    "pdf.fonttype": 42, "svg.hashsalt": "pucchsim", "text.usetex": False,
}


def literal(text: str, width: int = 60) -> str:
    """Text that matplotlib draws as it is, never as a formula; long text is wrapped."""
    printable = "".join(c if c.isprintable() else " " for c in text)
    return textwrap.fill(printable, width, max_lines=4).replace("$", r"\$")


def line_style(index: int) -> dict[str, Any]:
    return {"color": COLOURS[index % len(COLOURS)], "marker": MARKERS[index % len(MARKERS)],
            "linestyle": DASHES[index // len(COLOURS) % len(DASHES)]}


def panels(count: int, columns: int = 2) -> tuple[Figure, list[Axes]]:
    columns = min(count, columns)
    rows = math.ceil(count / columns)
    figure = Figure(figsize=(PANEL_INCHES[0] * columns, PANEL_INCHES[1] * rows), constrained_layout=True)
    return figure, [figure.add_subplot(rows, columns, i + 1) for i in range(count)]


def share_y_limits(all_axes: list[Axes]) -> None:
    limits = [limit for axes in all_axes for limit in axes.get_ylim()]
    for axes in all_axes:
        axes.set_ylim(min(limits), max(limits))


def error_bars(figures: list[dict[str, Any]]) -> list[list[float]]:
    """How far each interval reaches below and above its value. An end that is not known has no bar."""
    return [[0 if figure[end] is None else abs(figure[end] - figure["value"]) for figure in figures]
            for end in ("low", "high")]


def add_legend(figure: Figure, handles: list[Any], labels: list[str]) -> None:
    """One legend under the panels, where it hides no data."""
    if len(labels) > MOST_LEGEND_ENTRIES:
        rest = len(labels) - MOST_LEGEND_ENTRIES + 1
        handles = [*handles[:-rest], Line2D([], [], linestyle="")]
        labels = [*labels[:-rest], f"and {rest} more"]
    place_legend(figure, handles, [literal(label) for label in labels])


def place_legend(figure: Figure, handles: list[Any], texts: list[str]) -> Legend:
    longest = max((len(line) for text in texts for line in text.splitlines()), default=0)
    columns = max(1, min(len(texts), 5, int(figure.get_figwidth() / (0.075 * longest + 0.7))))
    legend = figure.legend(handles, ["?"] * len(texts), loc="upper center", bbox_to_anchor=(0.5, 0), ncol=columns,
                           handlelength=3)
    for item, text in zip(legend.get_texts(), texts):
        item.set_text(text)  # set afterwards: legend() drops a label that starts with an underscore
    return legend
