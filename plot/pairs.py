"""The pairs of groups in a comparison: a map for each set, their distributions, and the worst against back-off."""
from typing import Optional

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter, NullLocator, StrMethodFormatter
from numpy.typing import NDArray

from plot.documents import Json
from plot.style import TITLES, error_bars, line_style, literal, panels, widen

MAP_INCHES = 3.1


def in_given_order(ranking: Json) -> list[Json]:
    return sorted(ranking["sets"], key=lambda entry: int(entry["curve"]))


def figure_name(ranking: Json) -> str:
    """What the sets are ranked by."""
    if ranking["ranked_by"] == "floor":
        return f"{ranking['metric']} at {ranking['at_snr_db']:g} dB"
    return f"SNR for {ranking['metric']} = {ranking['target']:g} (dB)"


def rates_of(entry: Json) -> Optional[NDArray[np.float64]]:
    """[wanted group, interferer's group]; NaN where there is no pair. A result of release 1.0.0 has none."""
    rates = (entry.get("pairs") or {}).get("rates")
    return np.array(rates, dtype=float) if rates else None


def mapped(ranking: Json) -> list[tuple[Json, NDArray[np.float64]]]:
    found = [(entry, rates_of(entry)) for entry in ranking["sets"]]
    return [(entry, rates) for entry, rates in found if rates is not None and np.nanmax(rates) > 0]


def rate_label(ranking: Json) -> str:
    pairs = mapped(ranking)[0][0]["pairs"]
    return f"{TITLES.get(ranking['metric'], ranking['metric'])} at {pairs['snr_db']:g} dB ({pairs['method']})"


def draw_maps(ranking: Json) -> Figure:
    sets = mapped(ranking)
    columns = min(len(sets), 4)
    figure, axes = panels(len(sets), columns)
    figure.set_size_inches(MAP_INCHES * columns + 1, MAP_INCHES * np.ceil(len(sets) / columns))
    positive = np.concatenate([rates[rates > 0] for _, rates in sets])
    scale = LogNorm(positive.min(), max(positive.max(), 1.1 * positive.min()))
    for panel, (entry, rates) in zip(axes, sets):
        image = panel.imshow(np.maximum(rates, positive.min()), norm=scale, cmap="YlOrRd", interpolation="nearest")
        worst = entry["worst_pair"]
        panel.plot([worst["interferer_group"]], [worst["group"]], "o", markersize=11, fillstyle="none", color="k",
                   clip_on=False, in_layout=False)
        panel.set(title=literal(entry["name"], 30), xlabel="Interferer's group", ylabel="Wanted group")
        panel.xaxis.set_major_locator(MaxNLocator(6, integer=True))
        panel.yaxis.set_major_locator(MaxNLocator(6, integer=True))
        panel.grid(False)
    bar = figure.colorbar(image, ax=axes, label=rate_label(ranking), aspect=30)
    label_rates(bar.ax, "y", positive)
    titles = [text for text in (ranking["label"], "Each pair of groups; the worst is ringed") if text]
    figure.suptitle(literal(" — ".join(titles), 90))
    return figure


def label_rates(axes: Axes, which: str, rates: NDArray[np.float64]) -> None:
    """Plain numbers on a logarithmic axis, also where it spans less than a decade."""
    axis = axes.xaxis if which == "x" else axes.yaxis
    span = rates.max() / rates.min()
    axis.set_major_locator(MaxNLocator(6) if span < 4 else LogLocator(subs=(1, 2, 5) if span < 100 else (1,)))
    axis.set_major_formatter(StrMethodFormatter("{x:g}"))
    axis.set_minor_formatter(NullFormatter())
    if span < 4:
        axis.set_minor_locator(NullLocator())


def draw_distributions(axes: Axes, ranking: Json) -> None:
    everything = []
    for entry, rates in mapped(ranking):
        falling = np.sort(rates[rates > 0])[::-1]
        share = np.arange(1, len(falling) + 1) / np.isfinite(rates).sum()
        axes.loglog(falling, share, markevery=[0], **line_style(in_given_order(ranking).index(entry)))
        everything.append(falling)
    axes.axhline(0.05, color="0.45", linewidth=0.8)
    axes.annotate("95th percentile", (0.02, 0.05), xycoords=("axes fraction", "data"), va="bottom", color="0.35")
    label_rates(axes, "x", np.concatenate(everything))
    axes.set(title="Distribution over the pairs", xlabel=rate_label(ranking), ylabel="Share of pairs at least that bad")


def draw_tradeoff(axes: Axes, ranking: Json, field: str, label: str) -> None:
    """A worst pair that misses the target is a triangle at the last SNR."""
    by_floor = ranking["ranked_by"] == "floor"
    for index, entry in enumerate(in_given_order(ranking)):
        worst = entry["worst_pair"]
        figure = worst.get("floor") if by_floor else worst["required_snr_db"]
        style = {**line_style(index), "linestyle": "", "markersize": 7}
        if figure and figure["value"] is not None:
            axes.errorbar([entry[field]], [figure["value"]], error_bars([figure]), capsize=2, **style)
        elif not by_floor:
            last = max(worst["points"], key=lambda point: float(point["snr_db"]))
            if last["metrics"][ranking["metric"]]["value"] > ranking["target"]:
                axes.plot([entry[field]], [last["snr_db"]], **dict(style, marker="^", fillstyle="none"))
                axes.annotate("needs more", (entry[field], last["snr_db"]), (0, 7), textcoords="offset points",
                              ha="center", fontsize="small")
    widen(axes, "x")
    if not by_floor:
        widen(axes, "y")
    axes.set(title="The worst pair; best at the lower left", xlabel=label, ylabel=figure_name(ranking))
