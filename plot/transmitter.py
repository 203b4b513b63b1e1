"""The result of `papr`: distributions of the envelope and the spectrum, power imbalance, and the amplifier."""
from functools import partial
from typing import Callable, Optional

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from plot import transmitter_panels as panel
from plot.coverage import LIMITS
from plot.curves import interval_text
from plot.documents import Document, InputError, Json, Table
from plot.selection import Curve, curves_of
from plot.style import PANEL_INCHES, Figures, add_legend, line_style, panels
from plot.transmitter_panels import BETWEEN, KINDS, exceeded, kinds_of

Panel = Callable[[Axes, list[Curve]], None]
MEASURED = ("aclr", "evm", "inband", "mask")


def line_figure(curves: list[Curve], drawers: list[Panel], both_kinds: bool = True) -> Figure:
    """Panels with a line for each curve, over one legend."""
    figure, axes = panels(len(drawers), 3 if len(drawers) == 3 else 2)
    for draw, place in zip(drawers, axes):
        draw(place, curves)
    handles = [Line2D([], [], **{**line_style(index), "linestyle": "-"}) for index in range(len(curves))]
    labels = [curve.label for curve in curves]
    both_kinds = both_kinds and any("reference" in curve.content for curve in curves)
    for kind, style in KINDS.items():
        if both_kinds and any(kind in curve.content for curve in curves):
            handles.append(Line2D([], [], color="0.3", marker="o", **style))
            labels.append(f"{kind} symbols")
    add_legend(figure, handles, labels)
    return figure


def row_figure(curves: list[Curve], drawers: list[Panel]) -> Figure:
    """Panels side by side with a row for each curve."""
    figure, axes = panels(len(drawers))
    figure.set_size_inches(2.5 + 0.7 * PANEL_INCHES[0] * len(drawers), min(1.3 + 0.34 * len(curves), 100))
    for draw, place in zip(drawers, axes):
        draw(place, curves)
        place.tick_params(labelleft=place is axes[0])
    return figure


def figures(documents: list[Document]) -> Figures:
    curves = curves_of(documents)
    if not curves:
        raise InputError(f"{documents[0].path}: the result has no trials to draw")

    def any_has(field: str) -> bool:
        return any(field in curve.content for curve in curves)

    envelope: list[Panel] = [panel.draw_papr, panel.draw_sample_power]
    amplifier: list[Panel] = [panel.draw_aclr, panel.draw_evm] if any_has("amplifier") else []
    found: Figures = {"overview": partial(line_figure, curves, envelope + amplifier),
                      "papr": partial(line_figure, curves, [panel.draw_papr]),
                      "sample_power": partial(line_figure, curves, [panel.draw_sample_power]),
                      "summary": partial(row_figure, curves, [panel.draw_papr_rows, panel.draw_cm_rows])}
    if any(symbols["fluctuation"]["depth_db"]["largest"] > 0 for curve in curves for _, symbols in kinds_of(curve)):
        drawers: list[Panel] = [partial(panel.draw_fluctuation, field=field) for field in panel.FLUCTUATIONS]
        found["fluctuation"] = partial(line_figure, curves, drawers)
    if any_has("sequences"):
        found["sequences"] = partial(line_figure, curves, [panel.draw_sequences], False)
    if any_has("imbalance_db"):
        precoded = [curve for curve in curves if "imbalance_db" in curve.content]
        found["imbalance"] = partial(row_figure, precoded, [panel.draw_imbalance])
    if amplifier:
        found["amplifier"] = partial(line_figure, curves, amplifier, False)
    return found


def text(figure: Optional[Json]) -> str:
    """Exactly 0 dB is a value, whereas an error rate of 0 is written as a bound."""
    return "0.00" if figure and figure["value"] == figure["high"] == 0 else interval_text(figure, ".2f")


def tables(documents: list[Document]) -> list[Table]:
    curves = curves_of(documents)
    kinds = [(curve.label, kind, symbols) for curve in curves for kind, symbols in kinds_of(curve)]

    def having(field: str) -> list[tuple[str, Json]]:
        return [(curve.label, curve.content[field]) for curve in curves if field in curve.content]

    found = [
        Table("Envelope (dB), with 95 % intervals",
              ["curve", "symbols", "count", "PAPR at 1 %", "largest PAPR", "sample power at 0.01 %", "CM"],
              [[label, kind, str(symbols["symbols"]), text(exceeded(symbols["papr_db"], 1e-2)),
                f"{symbols['papr_db']['largest']:.2f}", text(exceeded(symbols["sample_power_db"], 1e-4)),
                text(symbols["cm_db"])] for label, kind, symbols in kinds]),
        Table("Spectral fluctuation (dB) that 5 % of the symbols exceed",
              ["curve", "symbols", "peak", "depth", "variance"],
              [[label, kind] + [text(exceeded(symbols["fluctuation"][field], 0.05)) for field in panel.FLUCTUATIONS]
               for label, kind, symbols in kinds]),
        Table("Power of the FDSS window (dB)", ["curve", "max", "min", "variance"],
              [[label] + [f"{window[field]:.2f}" for field in ("max_db", "min_db", "variance_db2")]
               for label, window in having("window")]),
        Table("Power imbalance (dB): the strongest over the mean", ["curve", *BETWEEN],
              [[label] + [text(imbalance[field]) for field in BETWEEN] for label, imbalance in having("imbalance_db")]),
        Table("Output power (dBm)", ["curve", "saturation", "largest", "limited by"],
              [[label, f"{study['saturation_dbm']:.2f}", text(study["power_dbm"]), LIMITS[study["limited_by"]]]
               for label, study in having("amplifier") if "power_dbm" in study]),
        Table("Output back-off needed (dB)", ["curve", "ACLR floor", "limits", *(f"for {LIMITS[x]}" for x in MEASURED)],
              [[label, text(study["floor_aclr_db"]), f"{study['aclr_limit_db']:g} dB, {study['evm_limit_percent']:g} %"]
               + [text(study["required_backoff_db"].get(limit)) for limit in MEASURED]
               for label, study in having("amplifier")]),
        Table("Behind the amplifier",
              ["curve", "back-off (dB)", "ACLR (dB)", "EVM (%)", "in-band margin (dB)", "mask margin (dB)"],
              [[label, f"{point['backoff_db']:g}"]
               + [text(point.get(field)) for field in ("aclr_db", "evm_percent", "inband_margin_db", "mask_margin_db")]
               for label, study in having("amplifier") for point in study["points"]]),
    ]
    return [table for table in found if table.rows]
