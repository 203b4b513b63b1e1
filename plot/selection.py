"""Which curves of the files are drawn, and under which names."""
import re
from dataclasses import dataclass, field, replace
from typing import Optional

from plot.documents import Document, InputError, Json
from plot.places import Coordinate, Place, place_text, run_places, swept_places


@dataclass(frozen=True)
class Curve:
    label: str
    content: Json
    place: Place = field(default_factory=dict)
    outside: bool = False

    def points(self, metric: str) -> list[tuple[float, Json]]:
        found = [(float(point["snr_db"]), point["metrics"][metric])
                 for point in self.content["points"] if metric in point["metrics"] and point["snr_db"] is not None]
        return sorted((item for item in found if item[1]["high"] > 0), key=lambda item: item[0])

    def users(self) -> list["Curve"]:
        """The curve as each of its other users sees it. A result does not measure their sequences."""
        def content(index: int) -> Json:
            return {**self.content, "sequences": None, **self.content["users"][index],
                    "points": [{**point, "roc": None, **point["users"][index]} for point in self.content["points"]]}

        return [replace(self, label=f"{self.label}, users.{index}", content=content(index))
                for index in range(len(self.content.get("users", [])))]


def curves_in(document: Document, run: Place) -> list[Curve]:
    contents = document.content["curves"]
    places = [content["place"] for content in contents] if document.is_outside else swept_places(document)
    curves = []
    for content, place in zip(contents, places):
        label = content["label"]
        if content.get("renamed"):
            place = {**place, "label": Coordinate(label, label)}
        elif run:
            label = place_text(run) if label == document.name else f"{place_text(run)}: {label}"
        label += " (partial)" if document.content.get("partial") else ""
        if not content.get("hidden"):
            curves.append(Curve(label, content, {**run, **place}, document.is_outside))
    return curves


def curves_by_file(documents: list[Document]) -> list[list[Curve]]:
    runs = iter(run_places([document for document in documents if not document.is_outside]))
    names = [document.name for document in documents]
    found = []
    for document in documents:
        if document.is_outside:  # it may have the very labels of a run
            named = len(documents) > 1 or len(document.content["curves"]) == 1
            plain = names.count(document.name) == 1 and document.name not in ("result", "summary")
            text = document.name if plain else str(document.path)
            run = {"run": Coordinate(str(document.path), text)} if named else {}
        else:
            run = next(runs)
        if document.label is not None:
            run = {**{key: replace(at, text="") for key, at in run.items()},
                   "run": Coordinate(document.label, document.label)}
        found.append(curves_in(document, run))
    return found


def curves_of(documents: list[Document]) -> list[Curve]:
    return [curve for own in curves_by_file(documents) for curve in own]


def matches(label: str, pattern: str) -> bool:
    """A number matches only whole, so that sir_db=1 is not sir_db=10."""
    expression = ".*".join(map(re.escape, pattern.split("*")))
    before = r"(?<![\d.])" if pattern[:1].isdigit() else ""
    after = r"(?!\.?\d)" if pattern[-1:].isdigit() else ""
    return bool(re.search(before + expression + after, label, re.IGNORECASE))


def keep_only(documents: list[Document], patterns: list[str]) -> None:
    """Hides the other curves. A lone outside curve stays, since its file was named to be seen."""
    files = curves_by_file(documents)
    for pattern in patterns:
        if not any(matches(curve.label, pattern) for own in files for curve in own):
            examples = "; ".join([curve.label for own in files for curve in own][:6])
            raise InputError(f"--only: no curve's label has '{pattern}'. The labels begin: {examples}")
    for document, own in zip(documents, files):
        if not (document.is_outside and len({curve.label for curve in own}) == 1):
            for curve in own:
                curve.content["hidden"] = not any(matches(curve.label, pattern) for pattern in patterns)
        for ranking in document.content.get("rankings", []):
            ranking["sets"] = [s for s in ranking["sets"] if not document.content["curves"][s["curve"]]["hidden"]]
        if "rankings" in document.content:
            document.content["rankings"] = [ranking for ranking in document.content["rankings"] if ranking["sets"]]


def rename_sets(document: Document) -> None:
    for ranking in document.content.get("rankings", []):
        names = {entry["name"]: document.content["curves"][entry["curve"]]["label"] for entry in ranking["sets"]}
        ranking["reference"] = names.get(ranking["reference"], ranking["reference"])
        for entry in ranking["sets"]:
            entry["name"] = names[entry["name"]]


def rename(documents: list[Document], labels: list[str], lines: Optional[int] = None) -> list[Document]:
    """Gives the labels to the curves, or else to the files.

    `lines` is the number of lines of a figure against a key. It serves only the message for a wrong number of labels.
    """
    curves = curves_of(documents)
    if len(labels) == len(curves):
        for curve, label in zip(curves, labels):
            curve.content.update(label=label, renamed=True)
        for document in documents:
            rename_sets(document)
        return documents
    if len(labels) == len(documents) > 1:
        return [replace(document, label=label) for document, label in zip(documents, labels)]
    files = f", or for each of the {len(documents)} files" if len(documents) > 1 else ""
    raise InputError(f"--labels: there are {len(labels)}; give one for each of the {lines or len(curves)} lines"
                     f"{files}. Put a label that has a comma in double quotes")
