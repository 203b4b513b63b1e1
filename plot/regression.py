"""The result of a regression test: each rerun over its baseline."""
import re
from functools import partial

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from plot import curves
from plot.documents import Document, InputError, Json, Table
from plot.selection import Curve
from plot.style import Figures, add_legend, line_style, literal, panels

STYLES: dict[str, Json] = {"baseline": {"linestyle": "--", "markerfacecolor": "none", "markersize": 8, "alpha": 0.55},
                           "rerun": {"linestyle": "-"}}


def baselines_of(documents: list[Document]) -> list[Json]:
    return [baseline for document in documents for baseline in document.content["baselines"]]


def labels_of(baseline: Json) -> list[str]:
    return list(dict.fromkeys(curve["label"] for curve in baseline["baseline"] + baseline["rerun"]))


def draw_overlay(axes: Axes, baseline: Json, metric: str) -> None:
    for run, changes in STYLES.items():
        for content in baseline[run]:
            style = {**line_style(labels_of(baseline).index(content["label"])), **changes}
            curves.draw_curve(axes, Curve("", content).points(metric), metric, style)
    curves.label_axes(axes, metric)


def add_key(figure: Figure, labels: list[str]) -> None:
    handles = [Line2D([], [], color="0.2", marker="o", **style) for style in STYLES.values()]
    handles += [Line2D([], [], **{**line_style(index), "linestyle": ""}) for index in range(len(labels))]
    add_legend(figure, handles, [*STYLES, *labels])


def draw_overview(baselines: list[Json]) -> Figure:
    figure, axes = panels(len(baselines), 4)
    for panel, baseline in zip(axes, baselines):
        draw_overlay(panel, baseline, baseline["metric"] or "bler")
        shift = "" if baseline["shift_db"] is None else f", {baseline['shift_db']:+.2f} dB"
        panel.set_title(literal(f"{baseline['name']}: {baseline['status']}{shift}", 50))
    add_key(figure, [])
    return figure


def draw_failure(baseline: Json) -> Figure:
    metrics = list(dict.fromkeys(check["metric"] for check in baseline["checks"] if check["failed"])) or ["bler"]
    figure, axes = panels(len(metrics), 3)
    for panel, metric in zip(axes, metrics):
        draw_overlay(panel, baseline, metric)
    figure.suptitle(literal(baseline["name"]))
    add_key(figure, labels_of(baseline))
    return figure


def figures(documents: list[Document]) -> Figures:
    baselines = [baseline for baseline in baselines_of(documents) if baseline["rerun"]]
    if not baselines:
        raise InputError(f"{documents[0].path}: no baseline was rerun, so there is nothing to draw")
    return {"overlay": partial(draw_overview, baselines),
            **{"overlay-" + re.sub(r"[^\w.-]", "_", baseline["name"])[-100:]: partial(draw_failure, baseline)
               for baseline in baselines if baseline["status"] == "failed"}}


def tables(documents: list[Document]) -> list[Table]:
    return [Table("Regression", ["baseline", "status", "shift (dB)", "findings"],
                  [[baseline["name"], baseline["status"],
                    "–" if baseline["shift_db"] is None else f"{baseline['shift_db']:+.2f}",
                    "; ".join(baseline["findings"])] for baseline in baselines_of(documents)])]
