"""Curves from elsewhere, such as a paper, as CSV: drawn over the results."""
import codecs
import csv
import math
import re
import sys
import unicodedata
from pathlib import Path
from typing import Optional, Sequence

from plot.documents import Document, InputError, Json, read_bytes
from plot.places import Coordinate, Place, coordinate, folded, keys_named, place_text
from plot.style import TITLES

SUFFIXES = (".csv", ".tsv", ".txt")
MISSING = ("", "nan", "na", "n/a", "#n/a")  # as MATLAB, R and Excel write a value that is not there

# What a spreadsheet shows for a formula that failed, in any language: #N/A, #DIV/0!, #NAME?, #NV, or ### for no room.
ERROR_VALUE = re.compile(r"#(N/?[ABDV]|Н/Д|[¡¿]?[^\W\d_][\w/.]*[!?]|##+)")

METRICS = {folded(metric): metric for metric in TITLES}
VALUE_HEADINGS = {"metric", *METRICS, *(name + "snrdb" for name in METRICS)}


def decoded(path: Path) -> str:
    content = read_bytes(path)
    for mark, encoding in ((codecs.BOM_UTF32_LE, "utf-32"), (codecs.BOM_UTF32_BE, "utf-32"),
                           (codecs.BOM_UTF16_LE, "utf-16"), (codecs.BOM_UTF16_BE, "utf-16")):
        if content.startswith(mark):
            return content.decode(encoding, errors="replace")
    if b"\0" in content:
        return content.decode("utf-16-be" if content[0] == 0 else "utf-16-le", errors="replace")
    try:
        return content.decode("utf-8-sig")
    except UnicodeDecodeError:
        print(f"warning: {path} is not UTF-8, so its labels are read as Windows-1252", file=sys.stderr)
        return content.decode("cp1252", errors="replace")


def heading(cell: str, keys: list[str]) -> str:
    if folded(cell) in ("snr", "snrdb"):
        return "snrdb"
    found = keys_named(cell, keys) or keys_named(cell + "_db", keys)
    if len(found) == 1:
        return found[0]
    return cell.strip() if "." in cell else folded(cell)


def is_comment(cells: list[str]) -> bool:
    failed = ERROR_VALUE.fullmatch(cells[0].strip()) and any(re.search(r"\d|#\w", cell) for cell in cells[1:])
    return cells[0].startswith("#") and not failed


def as_written(cell: str) -> str:
    """Without the apostrophe that keeps a spreadsheet from running a label as a formula."""
    return re.sub(r"^'(?=\s*[-=+@])", "", cell.strip()).strip()


def rows_of(path: Path, keys: list[str]) -> list[tuple[int, dict[str, str]]]:
    """The rows under the headings, each with its line. A column of one of the `keys` gets that key as its name."""
    lines = decoded(path).splitlines(keepends=True)
    for separator in "\t;, ":
        reader = csv.reader([line.strip() for line in lines] if separator == " " else lines,
                            delimiter=separator, skipinitialspace=True)
        headings: list[str] = []
        rows = []
        for cells in reader:
            names = [] if headings else [heading(unicodedata.normalize("NFKC", cell), keys) for cell in cells]
            if VALUE_HEADINGS.intersection(names) and {"snrdb", "label", *keys}.intersection(names):
                headings = names
                if any(names.count(name) > 1 for name in ("snrdb", *METRICS)):
                    raise InputError(f"{path}:{reader.line_num}: a heading is there twice")
            elif headings and "".join(cells).strip() and (headings[0] == "label" or not is_comment(cells)):
                if "".join(cells[len(headings):]).strip():
                    raise InputError(f"{path}:{reader.line_num}: {len(cells)} cells stand under {len(headings)} "
                                     "headings; write numbers with a decimal point")
                rows.append((reader.line_num, dict(zip(headings, map(as_written, cells)))))
        if headings:
            return rows
    raise InputError(f"{path}: a curve needs a line of headings: snr_db, and one or more of {', '.join(TITLES)}. "
                     "With --x KEY, that key may stand in place of snr_db")


def number(cell: str, place: str) -> float:
    text = unicodedata.normalize("NFKC", cell).replace("\u2212", "-").replace(",", ".")
    try:
        value = float(text.removesuffix("%")) / (100 if text.endswith("%") else 1)
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise InputError(f"{place}: '{cell[:60]}' is not a number")
    return value


def metrics_in(row: dict[str, str], place: str) -> Json:
    """A column for each metric; or, as in result.csv, a row."""
    cells = {folded(row["metric"]): row.get("value", "")} if "metric" in row else row
    metrics = {}
    for name, cell in cells.items():
        if name not in METRICS or cell.lower() in MISSING:
            continue
        value = number(cell, place)
        if value < 0 or (value > 1 and name != "nmse"):
            raise InputError(f"{place}: {METRICS[name]} is {cell}; give it as a plain ratio, not in per cent or dB")
        ends = {end: number(row[end], place) if "metric" in row and row.get(end) else value for end in ("low", "high")}
        metrics[METRICS[name]] = {"value": value, **ends}
    return metrics


def needed_in(row: dict[str, str], place: str) -> Json:
    """The SNR that each metric needs, in the columns of summary.csv."""
    def cell(name: str) -> Optional[float]:
        return number(row[name], place) if row.get(name, "").lower() not in MISSING else None

    needed = {}
    for name, metric in METRICS.items():
        value = cell(name + "snrdb")
        if value is not None or cell(name + "target") is not None:
            needed[metric] = {"target": cell(name + "target"), "value": value,
                              **{end: cell(f"{name}snr{end}db") if f"{name}snr{end}db" in row else value
                                 for end in ("low", "high")}}
    return needed


def place_of(row: dict[str, str], keys: list[str]) -> Place:
    """The curve that a row belongs to.

    A CSV file of pucchsim is known by its column `user`. It has a column for each swept key, so its labels add nothing.
    """
    ours = "user" in row
    place: Place = {}
    for key, cell in row.items():
        if cell and (key in keys or (ours and ("." in key or key in ("case", "seed")))):
            try:
                place[key] = coordinate(key, cell if key == "case" else number(cell, ""))
            except InputError:
                place[key] = coordinate(key, cell)
    if "case" in place:
        place["case"] = Coordinate(row["case"], row["case"])
    if row.get("user") and place:
        place["user"] = Coordinate(row["user"], "users." + row["user"])
    if row.get("label") and not (ours and place):
        place = {"case": Coordinate(row["label"], row["label"]), **place}
    return place


def check_error_values(row: dict[str, str], keys: Sequence[str], place: str) -> None:
    """Among other values, #N/A is how a spreadsheet leaves a gap in one curve. Anywhere else a point would be lost."""
    values = [name for name in row if name in VALUE_HEADINGS - {"metric"} or name == "value"]
    has_value = any(row[name].lower() not in MISSING for name in values)
    for name in ("snrdb", *keys, *values):
        cell = row.get(name, "")
        if ERROR_VALUE.fullmatch(cell) and not (name in values and cell == "#N/A" and has_value):
            raise InputError(f"{place}: '{cell}' is a spreadsheet's error value; mend the cell, or leave the row out")


def load(path: Path, keys: Sequence[str] = ()) -> Document:
    """`keys` are those that the figure may have on its x axis."""
    try:
        rows = rows_of(path, list(keys))
    except csv.Error as error:
        raise InputError(f"{path}: this is not a table: {error}") from error
    curves: dict[str, Json] = {}
    for line, row in rows:
        where, place = f"{path}:{line}", place_of(row, list(keys))
        check_error_values(row, keys, where)
        label = row["label"] if "user" in row and row.get("label") else place_text(place) or path.stem
        curve = curves.setdefault(label, {"label": label, "place": place, "points": [], "required_snr_db": {}})
        needed = needed_in(row, where)
        if needed.keys() & curve["required_snr_db"].keys():
            raise InputError(f"{where}: the SNR that '{label}' needs is there twice")
        curve["required_snr_db"].update(needed)
        snr_db = number(row.get("snrdb", ""), where) if "snrdb" in row else None
        if metrics := metrics_in(row, where):
            curve["points"].append({"snr_db": snr_db, "metrics": metrics})
    filled = [curve for curve in curves.values() if curve["points"] or curve["required_snr_db"]]
    if not filled:
        raise InputError(f"{path}: there are no values under the headings")
    return Document(path, {"outside": True, "curves": filled})


def appears_in(document: Document, figure_name: str) -> bool:
    curves = document.content["curves"]
    rates = {metric for curve in curves for point in curve["points"] for metric in point["metrics"]}
    needed = {f"required_snr_{metric}" for curve in curves for metric in curve["required_snr_db"]}
    return figure_name in rates | needed or bool({"overview": rates, "required_snr": needed}.get(figure_name))
