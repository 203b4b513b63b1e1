"""Curves from elsewhere, such as a paper, as CSV: drawn over the results."""
import codecs
import csv
import math
import re
from pathlib import Path

from plot.documents import Document, InputError, Json, read_bytes
from plot.style import TITLES

SUFFIXES = (".csv", ".tsv", ".txt")


def folded(heading: str) -> str:
    return re.sub(r"[\s_#()\[\]/-]", "", heading).lower()


METRICS = {folded(metric): metric for metric in TITLES}


def decoded(content: bytes) -> str:
    for mark, encoding in ((codecs.BOM_UTF32_LE, "utf-32"), (codecs.BOM_UTF32_BE, "utf-32"),
                           (codecs.BOM_UTF16_LE, "utf-16"), (codecs.BOM_UTF16_BE, "utf-16")):
        if content.startswith(mark):
            return content.decode(encoding, errors="replace")
    if b"\0" in content:
        return content.decode("utf-16-be" if content[0] == 0 else "utf-16-le", errors="replace")
    try:
        return content.decode("utf-8-sig")
    except UnicodeDecodeError:
        return content.decode("cp1252", errors="replace")


def rows_of(path: Path) -> list[tuple[int, dict[str, str]]]:
    """The rows under the headings, each with its line."""
    lines = decoded(read_bytes(path)).splitlines(keepends=True)
    for separator in "\t;, ":
        reader = csv.reader([line.strip() for line in lines] if separator == " " else lines,
                            delimiter=separator, skipinitialspace=True)
        headings: list[str] = []
        rows = []
        for cells in reader:
            names = ["snrdb" if folded(cell) == "snr" else folded(cell) for cell in cells]
            if not headings and "snrdb" in names and any(name in METRICS or name == "metric" for name in names):
                headings = names
                if any(names.count(name) > 1 for name in ("snrdb", *METRICS)):
                    raise InputError(f"{path}:{reader.line_num}: a heading is there twice")
            elif headings and "".join(cells).strip() and (headings[0] == "label" or not cells[0].startswith("#")):
                if "".join(cells[len(headings):]).strip():
                    raise InputError(f"{path}:{reader.line_num}: {len(cells)} cells stand under {len(headings)} "
                                     "headings; write numbers with a decimal point")
                rows.append((reader.line_num, {name: cell.strip() for name, cell in zip(headings, cells)}))
        if headings:
            return rows
    raise InputError(f"{path}: a curve needs a line of headings: snr_db, and one or more of {', '.join(TITLES)}")


def number(cell: str, place: str) -> float:
    text = cell.replace("\u2212", "-").replace(",", ".")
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
        if name not in METRICS or not cell:
            continue
        value = number(cell, place)
        if value < 0 or (value > 1 and name != "nmse"):
            raise InputError(f"{place}: {METRICS[name]} is {cell}; give it as a plain ratio, not in per cent or dB")
        ends = {end: number(row[end], place) if "metric" in row and row.get(end) else value for end in ("low", "high")}
        metrics[METRICS[name]] = {"value": value, **ends}
    return metrics


def load(path: Path) -> Document:
    try:
        rows = rows_of(path)
    except csv.Error as error:
        raise InputError(f"{path}: this is not a table: {error}") from error
    points: dict[str, list[Json]] = {}
    for line, row in rows:
        place = f"{path}:{line}"
        point = {"snr_db": number(row.get("snrdb", ""), place), "metrics": metrics_in(row, place)}
        points.setdefault(row.get("label") or path.stem, []).append(point)
    if not any(point["metrics"] for curve in points.values() for point in curve):
        raise InputError(f"{path}: there are no values under the headings")
    return Document(path, {"outside": True, "curves": [{"label": label, "points": own, "required_snr_db": {}}
                                                       for label, own in points.items()]})
