"""The plotting package, used without changing the look of the user's own figures."""
import base64
import csv
import io
from argparse import Namespace
from contextlib import contextmanager
from functools import partial
from html import escape
from pathlib import Path
from typing import Any, Iterator, Optional, Sequence, Union

import matplotlib
from matplotlib.figure import Figure

from pucchsim._arguments import real
from pucchsim._core import InputError
from pucchsim._plot import cli, documents, report, style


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


def labels_flag(labels: Union[str, Sequence[str]]) -> str:
    if isinstance(labels, str):
        return labels
    text = io.StringIO()
    csv.writer(text, lineterminator="", quoting=csv.QUOTE_ALL).writerow(labels)
    return text.getvalue()


def pair_flag(name: str, pair: Any, separator: str) -> Optional[str]:
    if pair is None or isinstance(pair, str):
        return pair
    try:
        first, second = pair
    except (TypeError, ValueError):
        raise InputError(f"{name}: expected two numbers, not {pair!r:.60}") from None
    return separator.join("" if end is None else repr(real(name, end)) for end in (first, second))


def save_in_style(drawn: Figure, fonts: list[str], cropped: bool, *arguments: Any, **options: Any) -> None:
    """Matplotlib reads some of its settings only when it saves. Without a size, the legend is outside the figure."""
    with matplotlib.rc_context({**style.RC_PARAMS, "font.family": fonts}):
        Figure.savefig(drawn, *arguments, **{"bbox_inches": "tight" if cropped else drawn.bbox_inches, **options})


def figure(results: list[Union[dict[str, Any], Path]], options: Namespace) -> Figure:
    options.results = [item if isinstance(item, Path) else documents.Document(Path(f"result {number}"), item)
                       for number, item in enumerate(results, 1)]
    with plotting():
        shown = cli.chosen_curves(cli.read_files(options), options)
        cli.warn_of_fonts(shown, options)
        drawn = cli.chosen_figure(shown, options)
        drawn.savefig = partial(save_in_style, drawn, matplotlib.rcParams["font.family"], not options.size)
        if options.output:
            cli.write(options.output, cli.content_for(options.output, shown, options, drawn))
    # Without this, a notebook shows a figure only once pyplot is in use.
    drawn._repr_png_ = partial(cli.render, drawn, "png", not options.size)
    return drawn


def write_all(folder: Path, with_report: bool) -> None:
    with plotting():
        cli.draw_files(choices(results=[folder / "result.json"], folder=folder,
                               output=folder / "report.html" if with_report else None))


def summary_html(content: dict[str, Any]) -> str:
    document = documents.Document(Path("result"), content)
    notes = ["This result is partial."] * content["partial"] + content.get("warnings", [])
    parts = [f"<p>{escape(note)}</p>" for note in notes]
    parts += map(report.verdict_html, document.verdicts)
    with plotting():
        parts.append(report.table_html(cli.module_for(document).tables([document])[0]))
        if len(content["curves"]) <= cli.MANY_CURVES:
            picture = base64.b64encode(cli.render(figure([content], choices()), "png")).decode()
            parts.append(f'<img style="max-width: 100%" alt="figure" src="data:image/png;base64,{picture}">')
    return "\n".join(parts)
