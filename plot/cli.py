"""The command line behind `pucchsim plot`."""
import argparse
import csv
import importlib
import io
import json
import os
import shutil
import sys
import warnings
from pathlib import Path
from types import ModuleType
from typing import Optional

import matplotlib
from matplotlib.figure import Figure

from plot import curves, fonts, frame, outside, report, selection, sweeps
from plot.documents import Document, InputError, load
from plot.fitting import fitted
from plot.places import keys_named
from plot.style import RC_PARAMS, Figures

# The "kind" of a result file, and the module that draws it. A module has
#   figures(documents) -> Figures    and    tables(documents) -> list[Table]
MODULES = {
    "run": "plot.curves",
    "comparison": "plot.comparison",
    "papr": "plot.transmitter",
    "regression": "plot.regression",
    "sequence-stats": "plot.sequences",
}

LINK_KINDS = ("run", "comparison")
MANY_CURVES = 200  # more are neither quick to draw nor fit to read

# Without dates, the same result always gives the same file.
METADATA: dict[str, dict[str, None]] = {"png": {}, "svg": {"Date": None}, "pdf": {"CreationDate": None}}


def module_for(document: Document) -> ModuleType:
    if document.kind not in MODULES:
        raise InputError(f"{document.path}: a file of kind '{document.kind}' has no figures")
    return importlib.import_module(MODULES[document.kind])


def render(figure: Figure, file_type: str, cropped: bool = True) -> bytes:
    buffer = io.BytesIO()
    figure.savefig(buffer, format=file_type, bbox_inches="tight" if cropped else None, metadata=METADATA[file_type])
    return buffer.getvalue()


def write(path: Path, content: bytes) -> Path:
    """Replaces the file in one step. A symbolic link stays, and a pipe or a device is written to."""
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".{target.name[:50]}.{os.getpid()}.tmp")
    try:
        if path.exists() and not path.is_file():
            path.write_bytes(content)
            return path
        target.parent.mkdir(parents=True, exist_ok=True)
        draft.write_bytes(content)
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
        return path
    except OSError as error:
        if draft.exists():
            draft.unlink()
        raise InputError(f"cannot write {path}: {error.strerror}") from error


def by_kind(documents: list[Document]) -> list[list[Document]]:
    kinds = dict.fromkeys(document.kind for document in documents)
    return [[document for document in documents if document.kind == kind] for kind in kinds]


def figures_of(documents: list[Document], options: argparse.Namespace) -> Figures:
    """The figures of the files' own kind, and for a link also those against a swept key. The first is the default."""
    of_links = all(document.kind in LINK_KINDS for document in documents)
    overlaid = of_links and any(document.is_outside for document in documents)
    if len(by_kind(documents)) > 1 and not overlaid:
        raise InputError("results of different kinds do not fit into one figure; write an .html report instead")
    if not of_links:
        figures: Figures = module_for(documents[0]).figures(documents)
        return figures
    shown = selection.curves_of(documents)
    along = sweeps.figures(shown, options.x, options.line_labels)
    # Here the key replaces the SNR as the x axis, or there are no points against the SNR, as in a summary.csv.
    if "overview" in along or (along and not curves.metrics_of(shown)):
        own = module_for(documents[0]).figures(documents) if not overlaid else {}
        # Of two figures with one name, that against the key counts. With --x, those also come first.
        return {**along, **own, **along} if options.x or not own else {**own, **along}
    return {**(curves if overlaid else module_for(documents[0])).figures(documents), **along}


def html_report(documents: list[Document], options: argparse.Namespace) -> bytes:
    tables, svgs = [], {}
    for group in by_kind(documents):
        tables += module_for(group[0]).tables(group)
        figures = figures_of(group, options)
        for name, draw in figures.items():
            repeats_others = name in ("overview", "coverage") or sweeps.is_part(name)
            if len(figures) == 1 or not repeats_others:
                svgs[f"{group[0].kind}: {name}"] = render(fitted(draw()), "svg")
    return report.page(documents, tables, svgs, options.title or "").encode(errors="replace")


def chosen_figure(documents: list[Document], options: argparse.Namespace) -> Figure:
    figures = figures_of(documents, options)
    name = options.figure or next(iter(figures))
    if name not in figures:
        raise InputError(f"--figure: these results have no figure '{name}'; they have {', '.join(figures)}")
    for document in documents:
        if document.is_outside and not outside.appears_in(document, name):
            print(f"warning: {document.path} has no values for the figure '{name}'", file=sys.stderr)
    figure = figures[name]()
    frame.apply(figure, options.title, options.xlim, options.ylim, options.size)
    return figure


def content_for(output: Path, documents: list[Document], options: argparse.Namespace,
                drawn: Optional[Figure] = None) -> bytes:
    file_type = output.suffix.lower().lstrip(".")
    if file_type == "html":
        for flag in ("figure", "xlim", "ylim", "size"):
            if getattr(options, flag):
                raise InputError(f"--{flag} does not apply to an .html report, which has every figure")
        return html_report(documents, options)
    if file_type not in METADATA:
        raise InputError(f"{output}: cannot write '{output.suffix}'; use .png, .svg, .pdf or .html")
    return render(drawn or chosen_figure(documents, options), file_type, cropped=not options.size)


def read_files(options: argparse.Namespace) -> list[Document]:
    """The results first, since they say which columns of a CSV file are keys. Python passes some as documents."""
    files = [item if isinstance(item, Document) or item.suffix.lower() in outside.SUFFIXES else load(item)
             for item in options.results]
    results = [item for item in files if isinstance(item, Document)]
    keys = []
    if len(results) < len(files):
        keys = sweeps.axes_of(selection.curves_of([d for d in results if d.kind in LINK_KINDS]))
    if options.x and not sweeps.is_snr(options.x) and not keys_named(options.x, keys):
        keys.append(options.x)
    return [item if isinstance(item, Document) else outside.load(item, keys) for item in files]


def chosen_curves(documents: list[Document], options: argparse.Namespace) -> list[Document]:
    """Applies --only and --labels. Labels for the lines of a figure against a key go to options.line_labels."""
    for flag, kinds in (("x", LINK_KINDS), ("only", (*LINK_KINDS, "papr")), ("labels", (*LINK_KINDS, "papr"))):
        for document in documents:
            if getattr(options, flag) and document.kind not in kinds:
                raise InputError(f"--{flag} does not apply to {document.path}, which is of kind '{document.kind}'")
    if options.only:
        selection.keep_only(documents, options.only)
    if not options.labels:
        return documents
    labels = [label.strip() for label in next(csv.reader([" ".join(options.labels.splitlines())],
                                                         skipinitialspace=True))]
    lines = None
    if documents[0].kind in LINK_KINDS:
        lines = sweeps.line_count(selection.curves_of(documents), options.x, options.figure)
    if len(labels) == lines:
        options.line_labels = labels
        return documents
    return selection.rename(documents, labels, lines)


def warn_of_fonts(documents: list[Document], options: argparse.Namespace) -> None:
    texts = [text for d in documents for text in (d.name, *fonts.labels_in(d.content))]
    runs = [d for d in documents if "curves" in d.content]
    texts += [options.title or "", options.labels or "", *(curve.label for curve in selection.curves_of(runs))]
    if missing := fonts.cover("".join(texts)):
        print(f"warning: no installed font has {missing[:20]}, so the figures show boxes there; install one, such as "
              "fonts-noto-cjk or fonts-noto-core", file=sys.stderr)


def contents_for(options: argparse.Namespace) -> dict[Path, bytes]:
    documents = chosen_curves(read_files(options), options)
    count = sum(not curve.get("hidden") for document in documents for curve in document.content.get("curves", []))
    if count > MANY_CURVES and options.folder:
        print(f"note: {count} curves are too many to draw unasked; `pucchsim plot` draws some of them with --only, or "
              "all against a swept key with --x", file=sys.stderr)
        return {}
    if count > MANY_CURVES:
        print(f"note: drawing {count} curves, which may take minutes; --only chooses fewer", file=sys.stderr)
    warn_of_fonts(documents, options)
    contents = {}
    if options.folder:
        contents = {options.folder / f"{name}.png": render(fitted(draw()), "png")
                    for name, draw in figures_of(documents, options).items() if not sweeps.is_part(name)}
    if options.output or not options.folder:
        output = options.output or documents[0].path.with_suffix(".png")
        contents[output] = content_for(output, documents, options)
    return contents


def draw_files(options: argparse.Namespace) -> list[Path]:
    try:
        contents = contents_for(options)
    except (KeyError, TypeError, IndexError, ValueError, AttributeError) as error:
        problem = f"the field {error} is missing" if isinstance(error, KeyError) else f"a field is wrong ({error})"
        raise InputError(f"{', '.join(map(str, options.results))}: the result is damaged: {problem}") from error
    if options.folder:  # the next run moves these figures away with their result
        write(options.folder / ".figures", "".join(f"{path.name}\n" for path in contents).encode())
    return [write(path, content) for path, content in contents.items()]


def main(arguments: list[str]) -> int:
    parser = argparse.ArgumentParser(prog="pucchsim plot")
    parser.add_argument("results", nargs="+", type=Path)
    parser.add_argument("--output", type=Path, help="one figure, or the report")
    parser.add_argument("--folder", type=Path, help="every figure, as NAME.png")
    for flag in ("--figure", "--x", "--title", "--labels", "--xlim", "--ylim", "--size"):
        parser.add_argument(flag)
    parser.add_argument("--only", action="append")
    parser.set_defaults(line_labels=None)
    parser.add_argument("--json", action="store_true")
    options = parser.parse_args(arguments)
    warnings.filterwarnings("ignore", "Glyph .* missing")
    try:
        with matplotlib.rc_context(RC_PARAMS):
            written = draw_files(options)
    except InputError as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
    if options.json:
        print(json.dumps({"files": [str(path) for path in written]}))
    elif not options.folder:
        print(f"wrote {written[0]}", file=sys.stderr)
    return 0
