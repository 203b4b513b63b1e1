"""The result of a comparison: the ranking of its sets, beside the figures of any run."""
from functools import partial
from typing import Optional

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from plot import curves
from plot.documents import Document, Json, Table
from plot.style import Figures, line_style, literal, panels


def in_given_order(ranking: Json) -> list[Json]:
    return sorted(ranking["sets"], key=lambda entry: int(entry["curve"]))


def curves_of(document: Document, ranking: Json) -> list[curves.Curve]:
    return [curves.Curve(entry["name"], document.content["curves"][entry["curve"]])
            for entry in in_given_order(ranking)]


def draw_differences(axes: Axes, ranking: Json) -> None:
    for row, entry in enumerate(ranking["sets"]):
        style = {**line_style(in_given_order(ranking).index(entry)), "linestyle": ""}
        difference = entry["difference_db"]
        if difference:
            axes.errorbar([difference["value"]], [row], xerr=difference["high"] - difference["value"], capsize=3,
                          **style)
        elif entry["name"] == ranking["reference"]:
            axes.plot([0], [row], **style)
    axes.axvline(0, color="0.45", linewidth=0.8)
    axes.set_yticks(range(len(ranking["sets"])), [literal(entry["name"], 24) for entry in ranking["sets"]])
    axes.set_ylim(len(ranking["sets"]) - 0.5, -0.5)
    axes.locator_params(axis="x", nbins=6)
    what = f"{ranking['metric']} at {ranking['at_snr_db']:g} dB" if ranking["ranked_by"] == "floor" else "SNR needed"
    axes.set_xlabel(literal(f"{what}, against {ranking['reference']} (dB)"))
    axes.set_title("Paired difference; lower is better")


def draw_ranking(document: Document, ranking: Json) -> Figure:
    metric = ranking["metric"]
    average = curves_of(document, ranking)
    has_pairs = all(entry["worst_pair"] for entry in ranking["sets"])
    figure, axes = panels(3 if has_pairs else 2, 3)
    curves.draw_metric(axes[0], average, metric)
    axes[0].set_title("All groups")
    if has_pairs:
        worst = [curves.Curve(curve.label, {**curve.content, "points": entry["worst_pair"]["points"]})
                 for curve, entry in zip(average, in_given_order(ranking))]
        curves.draw_metric(axes[1], worst, metric)
        axes[1].set_title("Worst pair of groups")
        limits = [*axes[0].get_ylim(), *axes[1].get_ylim()]
        for panel in axes[:2]:
            panel.set_ylim(min(limits), max(limits))
    draw_differences(axes[-1], ranking)
    if ranking["label"]:
        figure.suptitle(literal(ranking["label"]))
    curves.legend_for(figure, average, [metric])
    return figure


def draw_sets(ranking: Json) -> Figure:
    figure, axes = panels(2)
    for panel, field, title in zip(axes, ("papr_db", "cm_db"), ("Largest PAPR (dB)", "Largest cubic metric (dB)")):
        for index, entry in enumerate(in_given_order(ranking)):
            if entry["correlation"] is not None:
                panel.plot([entry[field]], [entry["correlation"]], markersize=7, **line_style(index))
        panel.set_xlabel(title)
        panel.set_ylabel("Largest correlation, Method 1")
    curves.legend_for(figure, [curves.Curve(entry["name"], {}) for entry in in_given_order(ranking)], [])
    return figure


def rankings_of(documents: list[Document]) -> list[tuple[Document, Json]]:
    return [(document, ranking) for document in documents for ranking in document.content["rankings"]]


def figures(documents: list[Document]) -> Figures:
    rankings = rankings_of(documents)
    drawn: Figures = {f"ranking-{index + 1}" if index else "ranking": partial(draw_ranking, *pair)
                      for index, pair in enumerate(rankings)}
    return {**drawn, "sets": partial(draw_sets, rankings[0][1]), **curves.figures(documents)}


def ranking_table(ranking: Json) -> Table:
    by_floor = ranking["ranked_by"] == "floor"

    def figure(entry: Json) -> str:
        if by_floor:
            return curves.interval_text(entry.get("floor"), ".3g")
        needed = entry["required_snr_db"]
        return "not reached" if needed["value"] is None else curves.interval_text(needed, ".2f")

    def number(value: Optional[float], spec: str) -> str:
        return "–" if value is None else f"{value:{spec}}"

    def row(entry: Json) -> list[str]:
        worst = entry["worst_pair"]
        return [entry["name"], str(entry["rank"]), figure(entry), curves.interval_text(entry["difference_db"], "+.3f"),
                entry["verdict"], number(entry["papr_db"], ".2f"), number(entry["cm_db"], ".2f"),
                number(entry["correlation"], ".3f"), number(entry["net_gain_db"], "+.2f"),
                f"{worst['group']}, {worst['interferer_group']}" if worst else "–", figure(worst) if worst else "–"]

    metric = ranking["metric"]
    what = f"{metric} at {ranking['at_snr_db']:g} dB" if by_floor else f"SNR for {metric} = {ranking['target']:g} (dB)"
    title = " — ".join(part for part in (ranking["label"], f"Ranking by {what}", ranking["note"]) if part)
    return Table(title, ["set", "rank", what, "paired difference (dB)", "verdict", "PAPR (dB)", "CM (dB)",
                         "correlation", "net gain (dB)", "worst pair", "for that pair"],
                 [row(entry) for entry in ranking["sets"]])


def tables(documents: list[Document]) -> list[Table]:
    return [ranking_table(ranking) for _, ranking in rankings_of(documents)] + curves.tables(documents)
