"""The command line behind `pucchsim plot`."""
import argparse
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

from matplotlib.figure import Figure

from plot import curves, fonts, outside, report
from plot.documents import Document, InputError, load
from plot.style import Figures

# The "kind" of a result file, and the module that draws it. A module has
#   figures(documents) -> Figures    and    tables(documents) -> list[Table]
MODULES = {
    "run": "plot.curves",
    "comparison": "plot.comparison",
    "papr": "plot.transmitter",
    "regression": "plot.regression",
    "sequence-stats": "plot.sequences",
}

# Without dates, the same result always gives the same file.
METADATA: dict[str, dict[str, None]] = {"png": {}, "svg": {"Date": None}, "pdf": {"CreationDate": None}}


def module_for(document: Document) -> ModuleType:
    if document.kind not in MODULES:
        raise InputError(f"{document.path}: a file of kind '{document.kind}' has no figures")
    return importlib.import_module(MODULES[document.kind])


def render(figure: Figure, file_type: str) -> bytes:
    buffer = io.BytesIO()
    figure.savefig(buffer, format=file_type, bbox_inches="tight", metadata=METADATA[file_type])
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


def figures_of(documents: list[Document]) -> Figures:
    if any(d.is_outside for d in documents) and all(d.kind in ("run", "comparison") for d in documents):
        return curves.figures(documents)
    if len(by_kind(documents)) > 1:
        raise InputError("results of different kinds do not fit into one figure; write an .html report instead")
    figures: Figures = module_for(documents[0]).figures(documents)
    return figures


def html_report(documents: list[Document]) -> bytes:
    tables, svgs = [], {}
    for group in by_kind(documents):
        tables += module_for(group[0]).tables(group)
        figures = figures_of(group)
        for name, draw in figures.items():
            if name != "overview" or len(figures) == 1:  # the overview repeats the others
                svgs[f"{group[0].kind}: {name}"] = render(draw(), "svg")
    return report.page(documents, tables, svgs).encode(errors="replace")


def content_for(output: Path, documents: list[Document], name: Optional[str]) -> bytes:
    file_type = output.suffix.lower().lstrip(".")
    if file_type == "html":
        if name:
            raise InputError("--figure does not apply to an .html report, which has every figure")
        return html_report(documents)
    if file_type not in METADATA:
        raise InputError(f"{output}: cannot write '{output.suffix}'; use .png, .svg, .pdf or .html")
    figures = figures_of(documents)
    if name and name not in figures:
        raise InputError(f"--figure: these results have no figure '{name}'; they have {', '.join(figures)}")
    return render(figures[name or next(iter(figures))](), file_type)


def draw_files(options: argparse.Namespace) -> list[Path]:
    documents = [outside.load(path) if path.suffix.lower() in outside.SUFFIXES else load(path)
                 for path in options.results]
    if missing := fonts.cover("".join(text for d in documents for text in (d.name, *fonts.labels_in(d.content)))):
        print(f"warning: no installed font has {missing[:20]}, so the figures show boxes there; install one, such as "
              "fonts-noto-cjk or fonts-noto-core", file=sys.stderr)
    try:
        contents = {}
        if options.folder:
            contents = {options.folder / f"{name}.png": render(draw(), "png")
                        for name, draw in figures_of(documents).items()}
        if options.output or not options.folder:
            output = options.output or documents[0].path.with_suffix(".png")
            contents[output] = content_for(output, documents, options.figure)
    except (KeyError, TypeError, IndexError, ValueError, AttributeError) as error:
        problem = f"the field {error} is missing" if isinstance(error, KeyError) else f"a field is wrong ({error})"
        raise InputError(f"{', '.join(str(d.path) for d in documents)}: the result is damaged: {problem}") from error
    if options.folder:  # the next run moves these figures away with their result
        write(options.folder / ".figures", "".join(f"{path.name}\n" for path in contents).encode())
    return [write(path, content) for path, content in contents.items()]


def main(arguments: list[str]) -> int:
    parser = argparse.ArgumentParser(prog="pucchsim plot")
    parser.add_argument("results", nargs="+", type=Path)
    parser.add_argument("--output", type=Path, help="one figure, or the report")
    parser.add_argument("--folder", type=Path, help="every figure, as NAME.png")
    parser.add_argument("--figure")
    parser.add_argument("--json", action="store_true")
    options = parser.parse_args(arguments)
    warnings.filterwarnings("ignore", "Glyph .* missing")
    try:
        written = draw_files(options)
    except InputError as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
    if options.json:
        print(json.dumps({"files": [str(path) for path in written]}))
    elif not options.folder:
        print(f"wrote {written[0]}", file=sys.stderr)
    return 0
