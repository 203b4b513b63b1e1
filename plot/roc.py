"""The receiver operating characteristic: misses against false alarms, as the DTX threshold moves."""
import math

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from plot.documents import Json
from plot.lines import legend_entries, styles_of
from plot.selection import Curve
from plot.style import TITLES, add_legend, panels

LEAST_EVENTS = 5  # a rate from fewer is mostly noise
MOST_PANELS = 4


def metrics_of(roc: Json) -> tuple[str, str]:
    return ("sr_false", "sr_missed") if "sr_false" in roc else ("dtx_to_ack", "ack_missed")


def axis_titles(curves: list[Curve]) -> list[str]:
    """Of the false alarms and the misses. A lone SR has metrics of its own, and may be drawn beside HARQ bits."""
    pairs = [metrics_of(point["roc"]) for curve in curves for point in curve.content["points"] if point.get("roc")]
    return [", or ".join(TITLES[metric] for metric in dict.fromkeys(metrics)) for metrics in zip(*pairs)]


def drawable(point: Json) -> list[tuple[float, float, float]]:
    """The threshold, the false alarms and the misses, wherever both rest on enough events."""
    roc = point.get("roc")
    if not roc:
        return []
    false, missed = (roc[metric] for metric in metrics_of(roc))
    weighted = any(events != round(events) for events in missed["events"])  # importance sampling
    return [(threshold, false["value"][i], missed["value"][i]) for i, threshold in enumerate(roc["threshold"])
            if false["events"][i] >= LEAST_EVENTS and missed["events"][i] >= (1e-300 if weighted else LEAST_EVENTS)]


def chosen_snrs(curves: list[Curve]) -> list[float]:
    """The SNRs at which the most curves can be drawn, and of those the ones whose misses lie nearest 1 %."""
    distances: dict[float, list[float]] = {}
    for curve in curves:
        for point in curve.content["points"]:
            rungs = drawable(point)
            if len(rungs) > 1:
                distances.setdefault(point["snr_db"], []).append(abs(math.log10(rungs[len(rungs) // 2][2]) + 2))
    best = sorted(distances, key=lambda snr: (-len(distances[snr]), sum(distances[snr])))
    return sorted(best[:MOST_PANELS]) or [curves[0].content["points"][0]["snr_db"]]


def draw_panel(axes: Axes, curves: list[Curve], snr_db: float) -> None:
    for curve, style in zip(curves, styles_of(curves)):
        for point in curve.content["points"]:
            rungs = drawable(point)
            if point["snr_db"] != snr_db or not rungs:
                continue
            axes.plot([rung[1] for rung in rungs], [rung[2] for rung in rungs], **style)
            operating = [rung for rung in rungs if rung[0] == point["threshold"]]
            axes.plot([rung[1] for rung in operating], [rung[2] for rung in operating], marker="o", markersize=11,
                      linestyle="", markerfacecolor="none", color=style["color"])
    false, missed = axis_titles(curves)
    if not axes.lines:
        axes.text(0.5, 0.5, "too few errors to draw", ha="center", transform=axes.transAxes)
        axes.set(xlim=(1e-4, 1), ylim=(1e-4, 1))
    axes.set(xscale="log", yscale="log", xlabel=false, ylabel=missed, title=f"SNR {snr_db:g} dB")


def draw(curves: list[Curve]) -> Figure:
    snrs = chosen_snrs(curves)
    figure, axes = panels(len(snrs))
    for panel, snr_db in zip(axes, snrs):
        draw_panel(panel, curves, snr_db)
    handles, labels = legend_entries(curves)
    handles.append(Line2D([], [], marker="o", markersize=11, linestyle="", color="0.3", markerfacecolor="none"))
    add_legend(figure, handles, labels + ["the run's threshold"])
    return figure
