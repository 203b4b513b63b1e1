"""Figures of `pucchsim seq stats`."""
from functools import partial
from typing import Callable

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from plot.documents import Document, Json, Table
from plot.style import LEAST_CORRELATION_SPAN, Figures, add_legend, line_style, literal, panels, widen

Panel = Callable[[Axes, list[Json]], None]


def sets_of(documents: list[Document]) -> list[Json]:
    """Each with a label that gives its shaping, since that changes its PAPR."""
    sets = []
    for document in documents:
        fdss = document.content["fdss"]
        sets += [{**one, "label": one["name"] + (f", FDSS {fdss:g}" if fdss else "")}
                 for one in document.content["sets"]]
    return sets


def correlated(sets: list[Json]) -> list[tuple[int, Json]]:
    return [(index, one) for index, one in enumerate(sets) if one["correlation"]["method1"]]


def curve(axes: Axes, index: int, x: list[float], y: list[float]) -> None:
    axes.plot(x, y, markevery=(0.03 * (index % 5), 0.15), **line_style(index))


def plane(axes: Axes, sets: list[Json]) -> None:
    for index, one in correlated(sets):
        axes.plot(one["papr_db"]["max"], one["correlation"]["method1"]["max"], markersize=9,
                  **{**line_style(index), "linestyle": "none"})
    axes.margins(0.1)
    widen(axes, "x")
    widen(axes, "y", LEAST_CORRELATION_SPAN)
    axes.set(xlabel="Max PAPR (dB)", ylabel="Max correlation, Method 1", title="Lower left is better")


def sample_power(axes: Axes, sets: list[Json]) -> None:
    for index, one in enumerate(sets):
        # The last level lies above every sample, so the curve ends at the highest sample instead.
        curve(axes, index, [*one["sample_power"]["level_db"][:-1], one["papr_db"]["max"]],
              [*one["sample_power"]["share_above"][:-1], 1 / (one["size"] * one["nfft"])])
    axes.set(yscale="log", ylim=(1e-3, 1.2), xlabel="Power over the symbol's mean (dB)",
             ylabel="Share of samples above", title="Sample power")
    axes.set_xlim(left=-2)


def distribution(method: str, title: str, between_sets: bool = False) -> Panel:
    def draw(axes: Axes, sets: list[Json]) -> None:
        for index, one in enumerate(sets):
            summary = (one["against" if between_sets else "correlation"] or {}).get(method)
            if summary:
                curve(axes, index, summary["percentiles"], list(np.linspace(0, 1, len(summary["percentiles"]))))
        axes.set(ylim=(0, 1.02), xlabel="Correlation", ylabel="CDF", title=literal(title))
    return draw


def aperiodic(axes: Axes, sets: list[Json]) -> None:
    for index, one in correlated(sets):
        peaks = one["correlation"]["aperiodic"]["max_by_delay"]
        curve(axes, index, [(i + 0.5) / len(peaks) for i in range(len(peaks))], peaks)
    axes.set(xlim=(0, 1), ylim=(0, 1.02), xlabel="Difference in arrival time (symbols)", ylabel="Max correlation",
             title="Aperiodic correlation")


def shared_legend_figure(sets: list[Json], drawings: list[Panel]) -> Figure:
    figure, all_axes = panels(len(drawings))
    for axes, draw in zip(all_axes, drawings):
        draw(axes, sets)
    add_legend(figure, [Line2D([], [], **line_style(index)) for index in range(len(sets))],
               [one["label"] for one in sets])
    return figure


def matrices(sets: list[Json]) -> Figure:
    # The diagonal is left blank: its ones would take up most of the colour scale.
    values = [np.where(np.eye(one["size"]), np.nan, one["correlation"]["method1"]["matrix"]) for one in sets]
    low = min(one["correlation"]["method1"]["percentiles"][0] for one in sets)
    high = max(one["correlation"]["method1"]["max"] for one in sets)
    figure, all_axes = panels(len(sets), columns=3 if len(sets) > 4 else 2)
    for axes, one, value in zip(all_axes, sets, values):
        image = axes.imshow(value, vmin=min(low, high - 0.1), vmax=high, cmap="viridis", interpolation="nearest")
        axes.grid(False)
        axes.locator_params(integer=True)
        axes.set(title=literal(one["name"], 40), xlabel="Sequence", ylabel="Sequence")
        figure.colorbar(image, ax=axes, label="Correlation, Method 1")
    return figure


def constellations(sets: list[Json]) -> Figure:
    figure, all_axes = panels(len(sets), columns=3 if len(sets) > 4 else 2)
    for axes, one in zip(all_axes, sets):
        axes.plot(*np.transpose(one["constellation_after_shifts"]), "o", markersize=8, color=line_style(1)["color"],
                  markerfacecolor="none", markeredgewidth=0.7)
        axes.plot(*np.transpose(one["constellation"]), "o", color=line_style(0)["color"])
        reach = 1.15 * np.hypot(*np.transpose(one["constellation"])).max()
        axes.set(title=literal(one["name"], 40), xlabel="Real", ylabel="Imaginary", aspect="equal",
                 xlim=(-reach, reach), ylim=(-reach, reach))
    add_legend(figure, list(all_axes[0].lines)[::-1], ["on the subcarriers", "after cyclic shifts"])
    return figure


def figures(documents: list[Document]) -> Figures:
    sets = sets_of(documents)
    cdfs = [distribution("method1", "Method 1: peak of each pair"), distribution("method5", "Method 5: every shift")]
    drawings: dict[str, list[Panel]] = {"sample-power": [sample_power]}
    if correlated(sets):
        drawings = {"overview": [plane, sample_power, *cdfs], "papr-correlation": [plane], **drawings,
                    "correlation-cdf": cdfs, "aperiodic": [aperiodic]}
    others = ", ".join(dict.fromkeys(one["against"]["name"] for one in sets if one["against"]))
    if others:
        drawings["against-cdf"] = [distribution(f"method{n}", f"Method {n} against {others}", True) for n in (1, 5)]
    result: Figures = {name: partial(shared_legend_figure, sets, drawing) for name, drawing in drawings.items()}
    with_matrix = [one for _, one in correlated(sets) if "matrix" in one["correlation"]["method1"]]
    if with_matrix:
        result["correlation-matrix"] = lambda: matrices(with_matrix)
    result["constellation"] = lambda: constellations(sets)
    return result


def tables(documents: list[Document]) -> list[Table]:
    def row(one: Json) -> list[str]:
        methods = [one["correlation"][name] for name in ("method1", "method5", "aperiodic")]
        return [one["label"], str(one["length"]), str(one["size"]),
                *(f"{one[measure][key]:.4f}" for measure in ("papr_db", "cm_db") for key in ("max", "mean")),
                *(f"{method['max']:.4f}" if method else "-" for method in methods), str(one["spectrum"]["zeros"])]

    heading = ["set", "length", "sequences", "max PAPR, dB", "mean PAPR, dB", "max CM, dB", "mean CM, dB",
               "max Method 1", "max Method 5", "max aperiodic", "spectral zeros"]
    return [Table("Sequence sets", heading, [row(one) for one in sets_of(documents)])]
