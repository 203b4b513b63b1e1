"""What `coverage` adds to a run: a row for each curve, with its net gain and its coupling loss."""
from dataclasses import dataclass
from functools import partial
from typing import Any, Callable

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from plot.documents import Document, Json
from plot.selection import curves_by_file
from plot.style import COLOURS, Figures, add_legend, error_bars, literal, widen

LIMITS = {"aclr": "ACLR", "evm": "EVM", "inband": "in-band", "mask": "mask", "cap": "cap", "saturation": "saturation"}
POWER: dict[str, Any] = {"facecolor": COLOURS[0], "linewidth": 0}
LINK: dict[str, Any] = {"facecolor": COLOURS[4], "linewidth": 0}  # lighter, for print in grey
DOT: dict[str, Any] = {"color": "black", "marker": "D", "linestyle": ""}
ROW_INCHES, MOST_INCHES = 0.42, 40


@dataclass(frozen=True)
class Row:
    label: str
    own: Json
    first: Json  # the coverage of its file's first curve, which may be hidden
    first_label: str


def rows_of(documents: list[Document]) -> list[Row]:
    return [Row(curve.label, curve.content["coverage"], first["coverage"], first["label"])
            for document, curves in zip(documents, curves_by_file(documents))
            for first in document.content["curves"][:1] for curve in curves if "coverage" in curve.content]


def draw_dots(axes: Axes, rows: list[Row], field: str, text_of: Callable[[Row], str]) -> None:
    """The figures with their intervals, and as text in a column on the right, where it hides nothing."""
    known = {index: row.own[field] for index, row in enumerate(rows) if row.own[field]["value"] is not None}
    if known:
        axes.errorbar([figure["value"] for figure in known.values()], list(known), xerr=error_bars([*known.values()]),
                      elinewidth=0.9, capsize=2, **DOT)
    texts = axes.secondary_yaxis("right")
    texts.set_yticks(range(len(rows)), [text_of(row) if index in known else "–" for index, row in enumerate(rows)])
    texts.tick_params(length=0, labelsize=9)
    axes.grid(False, axis="y")
    axes.use_sticky_edges = False
    axes.margins(x=0.06)
    axes.autoscale_view(scaley=False)
    widen(axes, "x")


def draw_net_gain(axes: Axes, rows: list[Row]) -> None:
    for index, row in enumerate(rows):
        if (net_db := row.own["net_gain_db"]["value"]) is not None:
            power_db = row.own["power_dbm"]["value"] - row.first["power_dbm"]["value"]
            axes.barh(index - 0.22, power_db, 0.22, **POWER)
            axes.barh(index + 0.22, net_db - power_db, 0.22, **LINK)
    axes.axvline(0, color="0.45", linewidth=0.8)
    draw_dots(axes, rows, "net_gain_db", lambda row: "ref." if row.own is row.first else
              f"{row.own['net_gain_db']['value']:+.2f}".replace("-", "\u2212"))
    one_file = all(row.first is rows[0].first for row in rows)
    axes.set_xlabel(literal(f"Gain over {rows[0].first_label if one_file else 'the first curve of its result'} (dB)"))


def draw_coupling_loss(axes: Axes, rows: list[Row]) -> None:
    draw_dots(axes, rows, "coupling_loss_db",
              lambda row: f"{row.own['coupling_loss_db']['value']:.1f} dB\n{row.own['power_dbm']['value']:.1f} dBm, "
                          f"{LIMITS[row.own['limited_by']]}")
    axes.set_xlabel("Coupling loss (dB)")


def draw(rows: list[Row], parts: list[Callable[[Axes, list[Row]], None]]) -> Figure:
    inches = (2.2 + 3.8 * len(parts), min(1.1 + ROW_INCHES * len(rows), MOST_INCHES))
    figure = Figure(figsize=inches, constrained_layout=True)
    labels = [literal(row.label, max(18, len(row.label) // 2 + 4)) for row in rows]  # a row has room for two lines
    for index, part in enumerate(parts):
        axes = figure.add_subplot(1, len(parts), index + 1)
        axes.set_yticks(range(len(rows)), labels if index == 0 else [""] * len(rows))
        axes.set_ylim(len(rows) - 0.5, -0.5)
        part(axes, rows)
    if draw_net_gain in parts:
        add_legend(figure, [Patch(**POWER), Patch(**LINK), Line2D([], [], **DOT)],
                   ["transmit power", "link", "net gain"])
    return figure


def figures(documents: list[Document]) -> Figures:
    rows = rows_of(documents)
    if all(row.own["coupling_loss_db"]["value"] is None for row in rows):
        return {}
    if all(row.own is row.first or row.own["net_gain_db"]["value"] is None for row in rows):
        return {"coupling_loss": partial(draw, rows, [draw_coupling_loss])}
    return {"coverage": partial(draw, rows, [draw_net_gain, draw_coupling_loss]),
            "net_gain": partial(draw, rows, [draw_net_gain]),
            "coupling_loss": partial(draw, rows, [draw_coupling_loss])}
