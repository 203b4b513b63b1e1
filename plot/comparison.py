"""The result of a comparison: the ranking of its sets, beside the figures of any run."""
from functools import partial
from typing import Optional

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from plot import curves, pairs
from plot.documents import Document, Json, Table
from plot.pairs import figure_name, in_given_order
from plot.selection import Curve
from plot.style import LEAST_CORRELATION_SPAN, Figures, line_style, literal, panels, share_y_limits, widen


def curves_of(document: Document, ranking: Json) -> list[Curve]:
    return [Curve(entry["name"], document.content["curves"][entry["curve"]])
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
    what = figure_name(ranking) if ranking["ranked_by"] == "floor" else "SNR needed"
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
        worst = [Curve(curve.label, {**curve.content, "points": entry["worst_pair"]["points"]})
                 for curve, entry in zip(average, in_given_order(ranking))]
        curves.draw_metric(axes[1], worst, metric)
        axes[1].set_title("Worst pair of groups")
        share_y_limits(axes[:2])
    draw_differences(axes[-1], ranking)
    if ranking["label"]:
        figure.suptitle(literal(ranking["label"]))
    curves.legend_for(figure, average, [metric])
    return figure


def name_sets(figure: Figure, ranking: Json) -> None:
    """The legend of the sets; and as the title, the case or sweep value that the ranking is of."""
    if ranking["label"]:
        figure.suptitle(literal(ranking["label"]))
    curves.legend_for(figure, [Curve(entry["name"], {}) for entry in in_given_order(ranking)], [])


def draw_worst(ranking: Json) -> Figure:
    figure, axes = panels(3, 3)
    pairs.draw_tradeoff(axes[0], ranking, "papr_db", "Largest PAPR (dB)")
    pairs.draw_tradeoff(axes[1], ranking, "cm_db", "Largest cubic metric (dB)")
    pairs.draw_distributions(axes[2], ranking)
    name_sets(figure, ranking)
    return figure


def draw_sets(ranking: Json) -> Figure:
    figure, axes = panels(2)
    for panel, field, title in zip(axes, ("papr_db", "cm_db"), ("Largest PAPR (dB)", "Largest cubic metric (dB)")):
        for index, entry in enumerate(in_given_order(ranking)):
            if entry["correlation"] is not None:
                panel.plot([entry[field]], [entry["correlation"]], markersize=7, **line_style(index))
        widen(panel, "x")
        widen(panel, "y", LEAST_CORRELATION_SPAN)
        panel.set_xlabel(title)
        panel.set_ylabel("Largest correlation, Method 1")
    name_sets(figure, ranking)
    return figure


def rankings_of(documents: list[Document]) -> list[tuple[Document, Json]]:
    return [(document, ranking) for document in documents for ranking in document.content["rankings"]]


def figures(documents: list[Document]) -> Figures:
    rankings = rankings_of(documents)
    drawn: Figures = {}
    for index, (document, ranking) in enumerate(rankings):
        suffix = f"-{index + 1}" if index else ""
        if pairs.mapped(ranking) and all(entry["worst_pair"] for entry in ranking["sets"]):
            drawn["worst" + suffix] = partial(draw_worst, ranking)
            drawn["pairs" + suffix] = partial(pairs.draw_maps, ranking)
        drawn["ranking" + suffix] = partial(draw_ranking, document, ranking)
    return {**drawn, "sets": partial(draw_sets, rankings[0][1]), **curves.figures(documents)}


def figure_text(ranking: Json, entry: Json) -> str:
    if ranking["ranked_by"] == "floor":
        return curves.interval_text(entry.get("floor"), ".3g")
    needed = entry["required_snr_db"]
    return "not reached" if needed["value"] is None else curves.interval_text(needed, ".2f")


def number(value: Optional[float], spec: str) -> str:
    return "–" if value is None else f"{value:{spec}}"


def titled(ranking: Json, title: str) -> str:
    return f"{ranking['label']} — {title}" if ranking["label"] else title


def pair_text(pair: Json) -> str:
    return f"{pair['group']}, {pair['interferer_group']}"


def pairs_table(ranking: Json) -> Table:
    def row(entry: Json) -> list[str]:
        worst, rates = entry["worst_pair"], entry.get("pairs") or {}
        alignment = rates.get("worst_alignment")
        undecided = f" (undecided among {worst['contenders']})" if worst.get("contenders", 1) > 1 else ""
        return [entry["name"], str(worst.get("rank", "–")), figure_text(ranking, worst), pair_text(worst) + undecided,
                number(entry["papr_db"], ".2f"), number(entry["cm_db"], ".2f"),
                *(number(rates.get(field), "#.3g") for field in ("mean", "percentile_95", "worst")),
                f"{alignment['rate']:#.3g} at {pair_text(alignment)}, shift "
                + " ".join(map(str, alignment["relative_shifts"])) if alignment else "–"]

    sets = sorted((entry for entry in ranking["sets"] if entry["worst_pair"]),
                  key=lambda entry: int(entry["worst_pair"].get("rank", 0)))
    found = sets[0].get("pairs")
    note = ("A pair is the wanted user's group and the interferer's. The rank and the SNR are of the worst pair, by "
            "simulation; sets that do not differ share a rank.")
    if found:
        note += (f" The last four columns are {ranking['metric']} at {found['snr_db']:g} dB, by {found['method']}. "
                 "A shift is the interferer's cyclic shift less the wanted user's.")
    return Table(titled(ranking, "The pairs of groups"),
                 ["set", "rank", figure_name(ranking), "worst pair", "PAPR (dB)", "CM (dB)", "mean over pairs",
                  "95th percentile", "worst pair", "worst alignment"], [row(entry) for entry in sets], note, leads=True)


def ranking_table(ranking: Json) -> Table:
    def row(entry: Json) -> list[str]:
        return [entry["name"], str(entry["rank"]), figure_text(ranking, entry),
                curves.interval_text(entry["difference_db"], "+.3f"), entry["verdict"], number(entry["papr_db"], ".2f"),
                number(entry["cm_db"], ".2f"), number(entry["correlation"], ".3f"),
                number(entry["net_gain_db"], "+.2f")]

    note = (f"The difference is from {ranking['reference']}, on the same draws; lower is better. PAPR, cubic metric "
            "(CM) and correlation are the largest of each set. Net gain is the SNR gain plus the "
            + ("power gained behind the amplifier." if ranking.get("backoff_by") == "amplifier" else "CM saved."))
    return Table(titled(ranking, "Ranking over all groups"),
                 ["set", "rank", figure_name(ranking), "difference (dB)", "verdict", "PAPR (dB)", "CM (dB)",
                  "correlation", "net gain (dB)"], [row(entry) for entry in ranking["sets"]], note,
                 leads=not any(entry["worst_pair"] for entry in ranking["sets"]))


def tables(documents: list[Document]) -> list[Table]:
    found = []
    for _, ranking in rankings_of(documents):
        if any(entry["worst_pair"] for entry in ranking["sets"]):
            found.append(pairs_table(ranking))
        found.append(ranking_table(ranking))
    return found + curves.tables(documents)
