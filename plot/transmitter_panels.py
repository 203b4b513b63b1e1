"""The panels of the figures of `papr`. A curve keeps its colour and marker; reference symbols are dashed and hollow."""
from typing import Any, Callable

from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from plot.documents import Json
from plot.selection import Curve
from plot.style import COLOURS, MARKERS, error_bars, line_style, literal, widen

KINDS: dict[str, dict[str, Any]] = {"data": {"linestyle": "-"},
                                    "reference": {"linestyle": "--", "markerfacecolor": "white"}}
FLUCTUATIONS = {"peak_db": "Strongest pair of subcarriers, over the mean (dB)",
                "depth_db": "Weakest pair of subcarriers, below the mean (dB)",
                "variance_db2": "Variance over the pairs (dB²)"}
BETWEEN = ["antennas", "symbols", "subcarriers"]


def kinds_of(curve: Curve) -> list[tuple[str, Json]]:
    return [(kind, curve.content[kind]) for kind in KINDS if kind in curve.content]


def exceeded(distribution: Json, share: float) -> Json:
    level: Json = {level["share"]: level for level in distribution["exceeded"]}[share]
    return level


def fewest_symbols(curves: list[Curve]) -> int:
    return min((int(symbols["symbols"]) for curve in curves for _, symbols in kinds_of(curve)), default=1)


def draw_ccdfs(axes: Axes, curves: list[Curve], distribution_of: Callable[[Json], Any], floor: float) -> None:
    """Each with its 95 % band, down to the share `floor`, and over the levels at which any of them falls."""
    falling = []
    for index, curve in enumerate(curves):
        for kind, symbols in kinds_of(curve):
            ccdf = distribution_of(symbols)["ccdf"]
            style = {**line_style(index), **KINDS[kind]}
            shown = {end: [max(share, floor / 100) for share in ccdf[end]] for end in ("value", "low", "high")}
            axes.plot(ccdf["level"], shown["value"], markevery=(0.03 * (index % 5), 0.15), **style)
            seen = [share > floor / 4 for share in ccdf["value"]]
            axes.fill_between(ccdf["level"], shown["low"], shown["high"], seen,
                              color=style["color"], alpha=0.15, linewidth=0)
            points = list(zip(ccdf["level"], ccdf["value"]))
            falling.append(max((level for level, share in points if share > 0.99), default=0))
            falling.append(min(level for level, share in points if share < floor))
    axes.set_yscale("log")
    axes.set_ylim(floor, 1.3)
    if falling:
        margin = 0.03 * (max(falling) - min(falling)) + 0.1
        axes.set_xlim(max(min(falling) - margin, 0), max(falling) + margin)
    axes.set_ylabel("Share of symbols above")


def draw_papr(axes: Axes, curves: list[Curve]) -> None:
    draw_ccdfs(axes, curves, lambda symbols: symbols["papr_db"], min(4 / fewest_symbols(curves), 0.1))
    axes.set_xlabel("PAPR of a symbol (dB)")


def draw_sample_power(axes: Axes, curves: list[Curve]) -> None:
    draw_ccdfs(axes, curves, lambda symbols: symbols["sample_power_db"], min(0.1 / fewest_symbols(curves), 0.01))
    axes.set_xlabel("Sample power over the symbol's mean (dB)")
    axes.set_ylabel("Share of samples above")


def draw_fluctuation(axes: Axes, curves: list[Curve], field: str) -> None:
    draw_ccdfs(axes, curves, lambda symbols: symbols["fluctuation"][field], 0.03)
    axes.set_xlabel(FLUCTUATIONS[field])


def draw_sequences(axes: Axes, curves: list[Curve]) -> None:
    for index, curve in enumerate(curves):
        papr_db = curve.content.get("sequences", {}).get("papr_db", [])
        axes.plot(papr_db, **{**line_style(index), "linestyle": "", "markersize": 3.5})
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    widen(axes, "y")
    axes.set_xlabel("Row of the sequence set")
    axes.set_ylabel("PAPR as sent (dB)")


def draw_against_backoff(axes: Axes, curves: list[Curve], field: str, limit: str) -> None:
    limits = set()
    for index, curve in enumerate(curves):
        if study := curve.content.get("amplifier"):
            points = sorted(study["points"], key=lambda point: float(point["backoff_db"]))
            figures = [point[field] for point in points]
            axes.errorbar([point["backoff_db"] for point in points], [figure["value"] for figure in figures],
                          error_bars(figures), elinewidth=0.9, capsize=2, **{**line_style(index), "linestyle": "-"})
            limits.add(study[limit])
    for value in sorted(limits):
        axes.axhline(value, color="0.45", linewidth=0.8, linestyle=":", zorder=1)
        axes.annotate(f"limit: {value:g}", (0.99, value), xycoords=("axes fraction", "data"), ha="right", va="top",
                      color="0.35", xytext=(0, -2), textcoords="offset points")
    axes.set_xlabel("Output back-off (dB)")


def draw_aclr(axes: Axes, curves: list[Curve]) -> None:
    draw_against_backoff(axes, curves, "aclr_db", "aclr_limit_db")
    axes.set_ylabel("ACLR (dB)")


def draw_evm(axes: Axes, curves: list[Curve]) -> None:
    draw_against_backoff(axes, curves, "evm_percent", "evm_limit_percent")
    axes.set_ylabel("EVM (%)")


def draw_rows(axes: Axes, curves: list[Curve], series: dict[str, list[tuple[int, Json]]], title: str) -> None:
    """A row for each curve, with a dot from each series that has a figure for it."""
    for index, (name, entries) in enumerate(series.items()):
        known = [(row, figure) for row, figure in entries if figure["value"] is not None]
        offset = 0.2 * (index - (len(series) - 1) / 2)
        if known:
            axes.errorbar([figure["value"] for _, figure in known], [row + offset for row, _ in known],
                          xerr=error_bars([figure for _, figure in known]), linestyle="", marker=MARKERS[index],
                          color=COLOURS[index], elinewidth=0.9, capsize=2, label=name)
    axes.set_yticks(range(len(curves)), [literal(curve.label, 40) for curve in curves])
    axes.set_ylim(len(curves) - 0.5, -0.5)
    widen(axes, "x")
    axes.set_xlabel(title)
    if axes.containers:
        axes.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncol=len(series), columnspacing=1, handletextpad=0.2)


def by_kind(curves: list[Curve], figure_of: Callable[[Json], Any]) -> dict[str, list[tuple[int, Json]]]:
    return {kind: [(row, figure_of(curve.content[kind])) for row, curve in enumerate(curves) if kind in curve.content]
            for kind in KINDS}


def draw_papr_rows(axes: Axes, curves: list[Curve]) -> None:
    draw_rows(axes, curves, by_kind(curves, lambda symbols: exceeded(symbols["papr_db"], 1e-2)),
              "PAPR that 1 % of the symbols exceed (dB)")


def draw_cm_rows(axes: Axes, curves: list[Curve]) -> None:
    draw_rows(axes, curves, by_kind(curves, lambda symbols: symbols["cm_db"]), "Cubic metric (dB)")


def draw_imbalance(axes: Axes, curves: list[Curve]) -> None:
    series = {field: [(row, curve.content["imbalance_db"][field]) for row, curve in enumerate(curves)]
              for field in BETWEEN}
    draw_rows(axes, curves, series, "Strongest over mean power (dB)")
