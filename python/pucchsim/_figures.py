"""The plotting package, used without changing the look of the user's own figures."""
import base64
from argparse import Namespace
from contextlib import contextmanager
from functools import partial
from html import escape
from pathlib import Path
from typing import Any, Iterator, Optional

import matplotlib
from matplotlib.figure import Figure

from pucchsim._core import InputError
from pucchsim._plot import cli, documents, frame, report, style


@contextmanager
def plotting() -> Iterator[None]:
    try:
        with matplotlib.rc_context(style.RC_PARAMS):
            yield
    except documents.InputError as error:
        raise InputError(str(error)) from None


def choices(**given: Any) -> Namespace:
    """The flags of `pucchsim plot`."""
    flags = ("output", "folder", "figure", "x", "title", "labels", "line_labels", "xlim", "ylim", "size", "only")
    return Namespace(**{**dict.fromkeys(flags), **given})


def save_in_style(drawn: Figure, fonts: list[str], *arguments: Any, **options: Any) -> None:
    """Matplotlib reads some of its settings only when it saves. The legend lies below the figure's box."""
    with matplotlib.rc_context({**style.RC_PARAMS, "font.family": fonts}):
        Figure.savefig(drawn, *arguments, **{"bbox_inches": "tight", **options})


def figure(content: dict[str, Any], name: Optional[str], x: Optional[str], title: Optional[str],
           only: list[str]) -> Figure:
    options = choices(figure=name, x=x, title=title, only=only)
    with plotting():
        shown = cli.chosen_curves([documents.Document(Path("result"), content)], options)
        cli.warn_of_fonts(shown, options)
        figures = cli.figures_of(shown, options)
        if name and name not in figures:
            raise InputError(f"figure: this result has no figure '{name}'; it has {', '.join(figures)}")
        drawn = figures[name or next(iter(figures))]()
        frame.apply(drawn, title, None, None, None)
        drawn.savefig = partial(save_in_style, drawn, matplotlib.rcParams["font.family"])
    # Without this, a notebook shows a figure only once pyplot is in use.
    drawn._repr_png_ = partial(cli.render, drawn, "png")
    return drawn


def write_all(folder: Path, with_report: bool) -> None:
    with plotting():
        cli.draw_files(choices(results=[folder / "result.json"], folder=folder,
                               output=folder / "report.html" if with_report else None))


def summary_html(content: dict[str, Any]) -> str:
    document = documents.Document(Path("result"), content)
    notes = ["This result is partial."] * content["partial"] + content.get("warnings", [])
    parts = [f"<p>{escape(note)}</p>" for note in notes]
    parts += map(report.verdict_html, content.get("rankings", []))
    with plotting():
        parts.append(report.table_html(cli.module_for(document).tables([document])[0]))
        if len(content["curves"]) <= cli.MANY_CURVES:
            picture = base64.b64encode(cli.render(figure(content, None, None, None, []), "png")).decode()
            parts.append(f'<img style="max-width: 100%" alt="figure" src="data:image/png;base64,{picture}">')
    return "\n".join(parts)
