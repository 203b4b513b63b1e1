"""The result of a run: each metric against SNR, and the PAPR and cubic metric of its sets."""
from functools import partial
from typing import Any, Optional

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from plot import coverage, roc
from plot.documents import Document, InputError, Json, Table
from plot.lines import legend_entries, styles_of
from plot.selection import Curve, curves_of
from plot.style import COLOURS, TITLES, Figures, add_legend, line_style, literal, panels, share_y_limits, widen

BOUND_LABEL = "no errors: 95 % upper bound"
MOST_USER_PANELS = 24
LINEAR = ("throughput",)


def is_bound(metric: str, measured: Json) -> bool:
    """A logarithmic axis has no place for a rate of zero."""
    return metric not in LINEAR and measured["value"] == 0


def draw_curve(axes: Axes, points: list[tuple[float, Json]], metric: str, style: dict[str, Any]) -> None:
    """Values with their intervals; a point without errors is drawn as its upper bound, off the line."""
    seen = [(snr, m) for snr, m in points if not is_bound(metric, m)]
    below = [max(m["value"] - m["low"], 0) for _, m in seen]
    above = [max(m["high"] - m["value"], 0) for _, m in seen]
    axes.errorbar([snr for snr, _ in seen], [m["value"] for _, m in seen], [below, above] if any(above) else None,
                  elinewidth=0.9, capsize=2, **style)
    bounds = [(snr, m["high"]) for snr, m in points if is_bound(metric, m)]
    if bounds:
        axes.plot(*zip(*bounds), marker="v", linestyle="", color=style["color"], markerfacecolor="none", markersize=6)


def drawn_values(axes: Axes) -> list[float]:
    lines = [bars.lines[0] for bars in axes.containers] + [line for line in axes.lines if line.get_marker() == "v"]
    return [float(value) for line in lines for value in line.get_ydata()]


def label_axes(axes: Axes, metric: str, uncoded: bool = False) -> None:
    axes.set_xlabel("SNR (dB)")
    axes.locator_params(axis="x", steps=[1, 2, 5, 10])
    axes.set_ylabel("Uncoded block error rate" if uncoded and metric == "bler" else TITLES[metric])
    if metric in LINEAR:
        axes.set_ylim(-0.02, 1.02)
        return
    axes.set_yscale("log")
    axes.grid(True, which="minor", axis="y", color="0.95")
    low, high = axes.get_ylim()
    # The interval of a single error reaches down by a factor of 40, and may leave the panel.
    low = max(low, min(drawn_values(axes), default=low) / 2)
    if high < 10 * low:  # at least a decade, so that noise on a flat curve does not look like a trend
        margin = (10 * low / high) ** 0.5
        low, high = low / margin, high * margin
    axes.set_ylim(low, high if metric == "nmse" else min(high, 1.2))


def draw_metric(axes: Axes, curves: list[Curve], metric: str) -> None:
    for curve, style in zip(curves, styles_of(curves)):
        draw_curve(axes, curve.points(metric), metric, style)
    for target in {curve.content["required_snr_db"].get(metric, {}).get("target") for curve in curves} - {None}:
        if any(m["low"] <= target for curve in curves for _, m in curve.points(metric)):
            axes.axhline(target, color="0.45", linewidth=0.8, linestyle=":", zorder=1)
    label_axes(axes, metric, all(curve.content.get("uncoded") for curve in curves))


def sets_of(curves: list[Curve]) -> list[tuple[str, Json]]:
    """Each set once, with its name. Sets that differ under one name, as an edited file does, name a curve too."""
    distinct: dict[tuple[str, str], tuple[str, Json]] = {}
    for curve in curves:
        if figures := curve.content.get("sequences"):
            name = figures.get("name", curve.label) + (f", FDSS {figures['fdss']:g}" if figures.get("fdss") else "")
            measures = " ".join(f"{figures[field][which]:.3f}" for field in ("papr_db", "cm_db")
                                for which in ("min", "mean", "max"))
            distinct.setdefault((name, measures), (curve.label, figures))
    names = [name for name, _ in distinct]
    return [(name if names.count(name) == 1 else f"{name} ({label})", figures)
            for name, (label, figures) in zip(names, distinct.values())]


def draw_envelopes(axes: Axes, curves: list[Curve]) -> None:
    sets = sets_of(curves)
    for row, (_, figures) in enumerate(sets):
        for offset, field, marker in ((-0.12, "papr_db", "o"), (0.12, "cm_db", "s")):
            spread = figures[field]
            errors = [[max(spread["mean"] - spread["min"], 0)], [max(spread["max"] - spread["mean"], 0)]]
            axes.errorbar([spread["mean"]], [row + offset], xerr=errors, marker=marker, capsize=3,
                          color=COLOURS[-1] if field == "papr_db" else "0.55",
                          label=None if row else "PAPR" if field == "papr_db" else "cubic metric")
    axes.set_yticks(range(len(sets)), [literal(name, 24) for name, _ in sets])
    axes.set_ylim(len(sets) - 0.4, -0.6)
    widen(axes, "x")
    axes.set_xlabel("Least, mean and largest of the set (dB)")
    axes.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncol=2)


def with_bound(handles: list[Line2D], labels: list[str], curves: list[Curve],
               metrics: list[str]) -> tuple[list[Line2D], list[str]]:
    if not any(is_bound(metric, m) for curve in curves for metric in metrics for _, m in curve.points(metric)):
        return handles, labels
    bound = Line2D([], [], marker="v", linestyle="", color="0.3", markerfacecolor="none")
    return [*handles, bound], [*labels, BOUND_LABEL]


def legend_for(figure: Figure, curves: list[Curve], metrics: list[str]) -> None:
    handles, labels = legend_entries(curves, [not metrics or any(map(curve.points, metrics)) for curve in curves])
    add_legend(figure, *with_bound(handles, labels, curves, metrics))


def draw(curves: list[Curve], metrics: list[str], envelopes: bool) -> Figure:
    count = len(metrics) + envelopes
    figure, axes = panels(count, 2 if count <= 4 else 3)
    for panel, metric in zip(axes, metrics):
        draw_metric(panel, curves, metric)
    if envelopes:
        draw_envelopes(axes[-1], curves)
    if metrics:
        legend_for(figure, curves, metrics)
    return figure


def draw_users(curves: list[Curve], metric: str) -> Figure:
    """A panel for each curve, with a line for each of its users."""
    figure, axes = panels(len(curves), 3)
    everyone = [[Curve("", user.content) for user in (curve, *curve.users())] for curve in curves]
    for panel, curve, users in zip(axes, curves, everyone):
        draw_metric(panel, users, metric)
        panel.set(title=literal(curve.label, 50), xlabel="SNR of the wanted user (dB)")
    share_y_limits(axes)
    most = max(map(len, everyone))
    handles = [Line2D([], [], **line_style(index)) for index in range(most)]
    labels = ["wanted user"] + [f"users.{index}" for index in range(most - 1)]
    add_legend(figure, *with_bound(handles, labels, [user for users in everyone for user in users], [metric]))
    return figure


def metrics_of(curves: list[Curve]) -> list[str]:
    return [metric for metric in TITLES if any(curve.points(metric) for curve in curves)]


def main_metrics(metrics: list[str]) -> list[str]:
    """Those of the overview. Of six or more, NACK to ACK is left to its own figure."""
    return [metric for metric in metrics if metric != "nack_to_ack" or len(metrics) < 6]


def figures(documents: list[Document]) -> Figures:
    curves = curves_of(documents)
    metrics = metrics_of(curves)
    if not metrics:
        raise InputError(f"{documents[0].path}: the result has no trials to draw")
    has_sets = not all(curve.outside for curve in curves)
    drawn: Figures = {**coverage.figures(documents),
                      "overview": partial(draw, curves, main_metrics(metrics), has_sets),
                      **{metric: partial(draw, curves, [metric], False) for metric in metrics}}
    if has_sets:
        drawn["papr"] = partial(draw, curves, [], True)
    shared = [curve for curve in curves if curve.content.get("users")]
    if 0 < len(shared) <= MOST_USER_PANELS:
        drawn["users"] = partial(draw_users, shared, "bler" if "bler" in metrics else metrics[0])
    with_roc = [curve for curve in curves if any(point.get("roc") for point in curve.content["points"])]
    if with_roc:
        drawn["roc"] = partial(roc.draw, with_roc)
    return drawn


def interval_text(figure: Optional[Json], spec: str) -> str:
    if not figure or figure["value"] is None:
        return "–"
    if figure["value"] == 0 and figure["low"] == 0 and figure["high"]:
        return f"< {figure['high']:{spec}}"
    low, high = ("?" if figure[end] is None else f"{figure[end]:{spec}}" for end in ("low", "high"))
    return f"{figure['value']:{spec}} [{low}, {high}]"


def coverage_tables(documents: list[Document]) -> list[Table]:
    rows = [[row.label, f"{row.own['metric']} = {row.own['target']:g}",
             "reference" if row.own is row.first else interval_text(row.own["net_gain_db"], "+.2f"),
             *(interval_text(row.own[field], ".2f") for field in ("coupling_loss_db", "snr_db", "power_dbm")),
             coverage.LIMITS[row.own["limited_by"]], f"{row.own['saturation_dbm']:.2f}", f"{row.own['noise_dbm']:.2f}"]
            for row in coverage.rows_of(documents)]
    heading = ["curve", "target", "net gain (dB)", "coupling loss (dB)", "SNR needed (dB)", "power (dBm)", "limited by",
               "saturation (dBm)", "noise (dBm)"]
    note = ("Coupling loss is the power, less the noise in the allocated PRBs and the SNR needed. Net gain is that, "
            "less the first curve's. The link is simulated without the amplifier.")
    return [Table("Coverage, with 95 % intervals", heading, rows, note)] if rows else []


def tables(documents: list[Document]) -> list[Table]:
    curves = [user for curve in curves_of(documents) if not curve.outside for user in (curve, *curve.users())]
    targets = list(dict.fromkeys((metric, required["target"]) for curve in curves
                                 for metric, required in curve.content["required_snr_db"].items()))

    def needed(curve: Curve, metric: str, target: float) -> str:
        required = curve.content["required_snr_db"].get(metric)
        return interval_text(required if required and required["target"] == target else None, ".2f")

    def largest(curve: Curve, field: str) -> str:
        sequences = curve.content["sequences"]
        return f"{sequences[field]['max']:.2f}" if sequences else "–"

    summary = Table("SNR needed (dB), with 95 % intervals",
                    ["curve", "domain", "largest PAPR (dB)", "largest CM (dB)"] + [f"{m} = {t:g}" for m, t in targets],
                    [[curve.label, curve.content["domain"]]
                     + [largest(curve, field) for field in ("papr_db", "cm_db")]
                     + [needed(curve, *target) for target in targets] for curve in curves],
                    "A dash is a target that the points do not cross, and ? an end that they do not settle. "
                    "CM is the cubic metric; it and the PAPR are measured for the wanted user alone. "
                    "In the tables of points, < is the upper bound of a point without errors.")
    details = []
    for curve in curves:
        metrics = metrics_of([curve])
        details.append(Table(curve.label, ["SNR (dB)", "trials"] + metrics,
                             [[f"{point['snr_db']:g}", str(point["trials"])]
                              + [interval_text(point["metrics"].get(metric), ".3g") for metric in metrics]
                              for point in curve.content["points"]]))
    return [*coverage_tables(documents), summary, *details]
