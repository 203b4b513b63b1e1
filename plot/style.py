"""The look that all figures share, and the safe way to put a user's text into one."""
import math
import textwrap
from typing import Any, Callable

from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import RendererAgg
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
    "undetected": "Undetected error rate", "throughput": "Throughput, blocks per transmission",
}

PANEL_INCHES = (5.4, 3.9)
MOST_LEGEND_ENTRIES = 60
LEAST_SPAN_DB = 0.5  # of an axis, so that a difference of no account does not fill it
LEAST_CORRELATION_SPAN = 0.05

# For matplotlib.rc_context(), around both the drawing and the saving of a figure.
RC_PARAMS = {
    "font.size": 10, "axes.titlesize": 11, "legend.fontsize": 9, "legend.frameon": False,
    "axes.grid": True, "axes.axisbelow": True, "grid.color": "0.88", "grid.linewidth": 0.6,
    "lines.linewidth": 1.4, "lines.markersize": 4.5, "savefig.dpi": 150,
    "axes.formatter.useoffset": False, "figure.constrained_layout.w_pad": 0.06, "figure.constrained_layout.h_pad": 0.06,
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
    columns = 2 if (count, columns) == (4, 3) else min(count, columns)
    rows = math.ceil(count / columns)
    figure = Figure(figsize=(PANEL_INCHES[0] * columns, PANEL_INCHES[1] * rows), constrained_layout=True)
    return figure, [figure.add_subplot(rows, columns, i + 1) for i in range(count)]


def share_y_limits(all_axes: list[Axes]) -> None:
    limits = [limit for axes in all_axes for limit in axes.get_ylim()]
    for axes in all_axes:
        axes.set_ylim(min(limits), max(limits))


def widen(axes: Axes, which: str, least_span: float = LEAST_SPAN_DB) -> None:
    low, high = getattr(axes, f"get_{which}lim")()
    if high - low < least_span:
        getattr(axes, f"set_{which}lim")((low + high - least_span) / 2, (low + high + least_span) / 2)


def renderer_of(figure: Figure) -> RendererAgg:
    """For measuring text, which needs no pixels."""
    return RendererAgg(1, 1, figure.dpi)


def error_bars(figures: list[dict[str, Any]]) -> list[list[float]]:
    """How far each interval reaches below and above its value. An end that is not known has no bar."""
    return [[0 if figure[end] is None else abs(figure[end] - figure["value"]) for figure in figures]
            for end in ("low", "high")]


def add_legend(figure: Figure, handles: list[Any], labels: list[str]) -> None:
    """One legend under the panels, where it hides no data."""
    if not labels:
        return
    if len(labels) > MOST_LEGEND_ENTRIES:
        rest = len(labels) - MOST_LEGEND_ENTRIES + 1
        handles = [*handles[:-rest], Line2D([], [], linestyle="")]
        labels = [*labels[:-rest], f"and {rest} more"]
    place_legend(figure, handles, [literal(label) for label in labels])


def place_legend(figure: Figure, handles: list[Any], texts: list[str], points: float = 9) -> Legend:
    """In the fewest rows that the figure's width allows."""
    def placed(columns: int) -> Legend:
        legend = figure.legend(handles, ["?"] * len(texts), loc="upper center", bbox_to_anchor=(0.5, 0), ncol=columns,
                               fontsize=points, handlelength=3, handletextpad=0.5, columnspacing=1.2,
                               labelspacing=0.35, borderpad=0.2, borderaxespad=0.2)
        for item, text in zip(legend.get_texts(), texts):
            item.set_text(text)  # set afterwards: legend() drops a label that starts with an underscore
        return legend

    renderer = renderer_of(figure)
    for columns in dict.fromkeys(math.ceil(len(texts) / math.ceil(len(texts) / most)) for most in range(6, 1, -1)):
        legend = placed(columns)
        if legend.get_window_extent(renderer).width <= figure.bbox.width:
            return legend
        legend.remove()
    return placed(1)
