"""Figures against a swept key: any metric, or the SNR that it needs."""
import math
from dataclasses import dataclass
from functools import partial
from typing import Any, Optional

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import NullLocator
from matplotlib.transforms import offset_copy

from plot import curves as by_snr
from plot.documents import InputError, Json
from plot.lines import Style, legend_entries, styles_of
from plot.places import Coordinate, Place, folded, is_number, key_named, place_text, value_text
from plot.selection import Curve
from plot.style import TITLES, Figures, add_legend, literal, panels, widen

REQUIRED = "required_snr"
UNITS = {"db": "dB", "hz": "Hz", "khz": "kHz", "us": "µs", "ns": "ns", "kmh": "km/h", "ghz": "GHz"}
WORDS = {"sir": "SIR", "inr": "INR", "fdss": "FDSS", "prbs": "PRBs", "rx": "receive", "scs": "subcarrier spacing",
         "dmrs": "DMRS", "dtx": "DTX", "ack": "ACK", "doppler": "Doppler", "occ": "OCC"}
UP, DOWN = r"$\uparrow$", r"$\downarrow$"
OFF_RANGE = {UP: "needs more than this SNR", DOWN: "needs no more than this SNR"}


@dataclass(frozen=True)
class XAxis:
    key: str
    names: list[str]  # of its positions; empty if its values are numbers
    values: list[float]

    def position(self, curve: Curve) -> float:
        value = value_of(curve, self.key)
        return float(self.names.index(name_of(curve, self.key)) if self.names else value)


@dataclass(frozen=True)
class Line:
    """The curves that differ only in the key."""
    label: str
    place: Place
    members: list[Curve]


def is_snr(name: str) -> bool:
    return folded(name) in ("snr", "snrdb")


def is_part(figure_name: str) -> bool:
    """Whether the figure is only one panel of `required_snr`."""
    return figure_name.startswith(REQUIRED + "_")


def value_of(curve: Curve, key: str) -> Any:
    return curve.place[key].value if key in curve.place else curve.label


def name_of(curve: Curve, key: str) -> str:
    value = value_of(curve, key)
    return curve.place[key].text if isinstance(value, (dict, list)) else value_text(value)


def axes_of(curves: list[Curve]) -> list[str]:
    return list(dict.fromkeys(key for curve in curves for key in curve.place if key not in ("run", "label")))


def is_numeric(curves: list[Curve], key: str) -> bool:
    return all(is_number(value_of(curve, key)) for curve in curves)


def usual_key(curves: list[Curve]) -> str:
    """The numeric key with most values, or else any key with most.

    If no key varies, it is "curve", which gives each curve a position of its own on the x axis.
    """
    counts = {key: len({name_of(curve, key) for curve in curves}) for key in axes_of(curves)
              if all(key in curve.place for curve in curves)}
    varying = [key for key in reversed(counts) if counts[key] > 1 and key != "seed"]
    return max(varying, key=lambda key: (is_numeric(curves, key), counts[key]), default="curve")


def chosen_key(curves: list[Curve], name: Optional[str]) -> tuple[str, bool]:
    """The key, and whether the metrics are drawn against it too: if asked, or if there is only one SNR."""
    if name and not is_snr(name):
        key = key_named(name, axes_of(curves))
        for curve in curves:
            if key not in curve.place:
                raise InputError(f"--x: '{curve.label}' has no value of {key}")
        return key, True
    key = usual_key(curves)
    snrs = {point["snr_db"] for curve in curves for point in curve.content["points"]}
    return key, not name and len(snrs - {None}) <= 1 and is_numeric(curves, key)


def x_axis(curves: list[Curve], key: str) -> XAxis:
    if is_numeric(curves, key):
        return XAxis(key, [], sorted({value_of(curve, key) for curve in curves}))
    return XAxis(key, list(dict.fromkeys(name_of(curve, key) for curve in curves)), [])


def axis_title(key: str) -> str:
    words = key.rpartition(".")[2].split("_")
    unit = f" ({UNITS[words.pop()]})" if len(words) > 1 and words[-1] in UNITS else ""
    whose = {"interferers": "interferer's ", "users": "other users' "}.get(key.partition(".")[0], "")
    title = ("" if key.endswith(("sir_db", "inr_db")) else whose) + " ".join(WORDS.get(word, word) for word in words)
    return "" if key in ("case", "curve") else literal(title[0].upper() + title[1:] + unit)


def label_x(axes: Axes, x: XAxis) -> None:
    axes.set_xlabel(axis_title(x.key))
    if x.names:
        slanted = len(x.names) * max(map(len, x.names)) > 45
        axes.set_xticks(range(len(x.names)), [literal(name, 30) for name in x.names],
                        **({"rotation": 30, "ha": "right"} if slanted else {}))
        axes.set_xlim(-0.5, len(x.names) - 0.5)
        return
    if not x.key.endswith("db") and 0 < 50 * x.values[0] <= x.values[-1]:
        axes.set_xscale("log")
        axes.xaxis.set_minor_locator(NullLocator())
    if len(x.values) <= 8:
        axes.set_xticks(x.values, [f"{value:g}" for value in x.values])


def lines_of(curves: list[Curve], key: str, by_snr_too: bool = False) -> list[Line]:
    # Runs that differ in the key are the points of one line, whatever their names.
    runs = {curve.place["run"].value for curve in curves if "run" in curve.place and not curve.outside}
    joined = len(runs) > 1 and all(len({name_of(c, key) for c in curves if value_of(c, "run") == run}) == 1
                                   for run in runs)
    several_snrs = by_snr_too and len(snrs_of(curves)) > 1
    lines: dict[str, Line] = {}
    for curve in curves:
        dropped = (key, "label", "run" if joined and not curve.outside else "")
        rest = {} if key == "curve" else {axis: at for axis, at in curve.place.items() if axis not in dropped}
        for snr_db in dict.fromkeys(p["snr_db"] for p in curve.content["points"]) if several_snrs else [None]:
            place = rest if snr_db is None else {**rest, "snr_db": Coordinate(snr_db, f"SNR {snr_db:g} dB")}
            points = [p for p in curve.content["points"] if not several_snrs or p["snr_db"] == snr_db]
            member = Curve(curve.label, {**curve.content, "points": points}, curve.place, curve.outside)
            name = place_text(place) + (" (partial)" if curve.label.endswith(" (partial)") else "")
            lines.setdefault(str(place), Line(name, place, [])).members.append(member)
    return list(lines.values())


def snrs_of(curves: list[Curve]) -> set[float]:
    return {point["snr_db"] for curve in curves for point in curve.content["points"]} - {None}


def as_curve(line: Line, x: XAxis, label: Optional[str], alone: bool) -> Curve:
    """The line as a curve whose points have the key in place of the SNR."""
    first = line.members[0]
    points = [{**point, "snr_db": x.position(curve)} for curve in line.members for point in curve.content["points"]]
    place = {**line.place, "label": Coordinate(label, label)} if label else line.place
    return Curve(label or line.label.strip() or ("" if alone else "simulated"), {**first.content, "points": points},
                 place, first.outside)


def as_curves(lines: list[Line], x: XAxis, labels: Optional[list[str]]) -> list[Curve]:
    named = labels if labels and len(labels) == len(lines) else [""] * len(lines)
    return [as_curve(line, x, label, len(lines) == 1) for line, label in zip(lines, named)]


def finish(figure: Figure, handles: list[Line2D], labels: list[str]) -> Figure:
    if any(labels):
        add_legend(figure, [handle for handle, label in zip(handles, labels) if label], list(filter(None, labels)))
    return figure


def draw_metrics(curves: list[Curve], x: XAxis, metrics: list[str], labels: Optional[list[str]]) -> Figure:
    lines = as_curves(lines_of(curves, x.key, True), x, labels)
    figure, axes = panels(len(metrics), 2 if len(metrics) <= 4 else 3)
    snrs = snrs_of(curves)
    for panel, metric in zip(axes, metrics):
        by_snr.draw_metric(panel, lines, metric)
        label_x(panel, x)
        if x.names:  # nothing lies between two names
            for bars in panel.containers:
                bars.lines[0].set_linestyle("")
        if len(snrs) == 1:
            panel.set_title(f"SNR {min(snrs):g} dB")
    entries = legend_entries(lines, [any(map(line.points, metrics)) for line in lines])
    return finish(figure, *by_snr.with_bound(*entries, lines, metrics))


def needed(curve: Curve, metric: str, target: Optional[float]) -> Optional[Json]:
    """An outside curve that names no target is taken to have the figure's."""
    required: Optional[Json] = curve.content["required_snr_db"].get(metric)
    return required if required and required["target"] in (target, None) else None


def draw_needed(axes: Axes, members: list[tuple[float, Curve]], metric: str, target: Optional[float],
                style: Style, shift_points: float) -> set[str]:
    """Draws one line, and returns the arrows that it used for curves that do not cross the target.

    Where an end of an interval is not known, the bar reaches to the curve's first or last SNR.
    """
    rows, markers = [], set()
    for position, curve in members:
        required, points = needed(curve, metric, target), curve.points(metric)
        value = required["value"] if required else None
        if required and value is not None:
            ends = [snr for snr, _ in points] or [value]
            low, high = (ends[at] if required[end] is None else required[end] for end, at in (("low", 0), ("high", -1)))
            rows.append((position, value, max(value - low, 0), max(high - value, 0)))
            continue
        rows.append((position, math.nan, 0, 0))
        if required and points and target:
            above = [index for index, (_, m) in enumerate(points) if m["value"] > target]
            after = above[-1] + 1 if above else 0
            marker, snr_db = (UP, points[-1][0]) if after == len(points) else (DOWN, points[after][0])
            arrow, = axes.plot([position], [snr_db], marker=marker, color=style["color"], markersize=9)
            arrow.set_transform(offset_copy(axes.transData, axes.figure, x=shift_points, units="points"))
            markers.add(marker)
    positions, values, below, beyond = zip(*rows)
    if not all(map(math.isnan, values)):
        axes.errorbar(positions, values, [below, beyond], elinewidth=0.9, capsize=2, **style)
    return markers


def draw_required(curves: list[Curve], x: XAxis, targets: list[tuple[str, Optional[float]]],
                  labels: Optional[list[str]]) -> Figure:
    lines = lines_of(curves, x.key)
    keys = as_curves(lines, x, labels)
    figure, axes = panels(len(targets), 2 if len(targets) <= 4 else 3)
    markers = set()
    for panel, (metric, target) in zip(axes, targets):
        for index, (line, style) in enumerate(zip(lines, styles_of(keys))):
            offset = (index + 0.5) / len(lines) - 0.5  # so that the marks of one position do not hide each other
            aside, shift_points = (0.4 * offset, 0.0) if x.names else (0, min(5 * len(lines), 28) * offset)
            style = {**style, "linestyle": ""} if x.names else style
            members = sorted(((x.position(curve) + aside, curve) for curve in line.members), key=lambda item: item[0])
            markers |= draw_needed(panel, members, metric, target, style, shift_points)
        label_x(panel, x)
        widen(panel, "y")
        panel.set(ylabel="SNR needed (dB)", title=TITLES[metric] + (f" of {target:g}" if target else ""))
    drawn = [any(needed(curve, *target) for curve in line.members for target in targets) for line in lines]
    handles, texts = legend_entries(keys, drawn)
    for marker in sorted(markers):
        handles.append(Line2D([], [], marker=marker, linestyle="", color="0.3", markersize=9))
        texts.append(OFF_RANGE[marker])
    return finish(figure, handles, texts)


def targets_of(curves: list[Curve]) -> list[tuple[str, Optional[float]]]:
    """The metrics and targets that some curve crosses."""
    found = dict.fromkeys((metric, required["target"]) for metric in TITLES for curve in curves
                          if (required := curve.content["required_snr_db"].get(metric))
                          and required["value"] is not None)
    stated = {metric for metric, target in found if target is not None}
    return [(metric, target) for metric, target in found if target is not None or metric not in stated]


def line_count(curves: list[Curve], name: Optional[str], figure_name: Optional[str]) -> Optional[int]:
    """The number of lines in the figure that would be drawn; None if that figure is against the SNR."""
    key, for_metrics = chosen_key(curves, name)
    first = REQUIRED if for_metrics and targets_of(curves) else "overview"
    if (figure_name or first).startswith(REQUIRED):
        return len(lines_of(curves, key)) if key != "curve" else None
    return len(lines_of(curves, key, True)) if for_metrics and (figure_name or first) in (first, *TITLES) else None


def figures(curves: list[Curve], name: Optional[str], labels: Optional[list[str]] = None) -> Figures:
    """The SNR needed; and where the key is meant for the metrics too, figures that replace those against the SNR."""
    key, for_metrics = chosen_key(curves, name)
    x = x_axis(curves, key)
    targets = targets_of(curves) if len(curves) > 1 else []
    drawn: Figures = {REQUIRED: partial(draw_required, curves, x, targets, labels)} if targets else {}
    for metric in dict(targets):
        own = [target for target in targets if target[0] == metric]
        drawn[f"{REQUIRED}_{metric}"] = partial(draw_required, curves, x, own, labels)
    metrics = [metric for metric in TITLES
               if any(metric in point["metrics"] for curve in curves for point in curve.content["points"])]
    if for_metrics and metrics:
        drawn["overview"] = partial(draw_metrics, curves, x, by_snr.main_metrics(metrics), labels)
        drawn.update({metric: partial(draw_metrics, curves, x, [metric], labels) for metric in metrics})
    for curve in curves:
        if not for_metrics and any(point["snr_db"] is None for point in curve.content["points"]):
            raise InputError(f"'{curve.label}' has no column snr_db; add one, or draw against its key with --x")
    return drawn
