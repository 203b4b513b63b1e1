"""What tells curves apart: their case, their swept keys, and the keys in which their runs differ."""
import itertools
import json
import math
import re
from dataclasses import dataclass
from typing import Any, Iterator

from plot.documents import Document, InputError, Json

MOST_DIFFERENCES = 3  # in a legend
NOT_OF_THE_LINK = ("name", "seed", "stop", "snr_db", "targets", "engine", "sweep", "cases", "sequence_files")
USER_LISTS = {"interferers": "interferer", "users": "user"}


@dataclass(frozen=True)
class Coordinate:
    value: Any
    text: str  # as a legend shows it


# By axis: a dotted key, "case", "receiver" or "run".
Place = dict[str, Coordinate]


def folded(name: str) -> str:
    return re.sub(r"[\s_#()\[\]/-]", "", name).lower()


def is_number(value: Any) -> bool:
    return isinstance(value, (int, float)) and not isinstance(value, bool)


def value_text(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:.12g}"
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False).replace('"', "")[:40]


def coordinate(key: str, value: Any) -> Coordinate:
    first, _, rest = key.partition(".")
    whose = f"{USER_LISTS[first]} " if first in USER_LISTS and rest and not key.endswith(("sir_db", "inr_db")) else ""
    name = key if key.endswith(".type") and not whose else key.rpartition(".")[2]
    return Coordinate(value, f"{whose}{name}={value_text(value)}")


def keys_named(name: str, keys: list[str]) -> list[str]:
    """A key may be given by its last parts."""
    return ([key for key in keys if folded(key) == folded(name)]
            or [key for key in keys if folded(key).endswith("." + folded(name))])


def key_named(name: str, keys: list[str]) -> str:
    found = keys_named(name, keys)
    if len(found) > 1:
        raise InputError(f"--x: '{name}' could be {' or '.join(found)}; give the whole key")
    if not found:
        raise InputError(f"--x: '{name}' is not swept in these results; choose from {', '.join(['snr_db', *keys])}")
    return found[0]


def worded(place: Place, label: str) -> Place:
    """Takes the text of each coordinate from the curve's label, which reads "CASE, KEY=VALUE, ..., RECEIVER".

    The user's own names may hold commas: those of the case, of the receiver, and of a compared set, which is the last
    swept key. A label of another form, as --labels gives, leaves the texts of the swept keys as they are.
    """
    texts = {key: at.value for key, at in place.items() if key in ("case", "receiver") and isinstance(at.value, str)}
    start = texts["case"] + ", " if "case" in texts else ""
    end = ", " + texts["receiver"] if "receiver" in texts else ""
    swept = [key for key in place if key not in texts]
    parts = label.removeprefix(start).removesuffix(end).split(", ", len(swept) - 1)
    if label.startswith(start) and label.endswith(end) and len(parts) == len(swept):
        texts.update(zip(swept, parts))
    return {key: Coordinate(at.value, texts.get(key, at.text)) for key, at in place.items()}


def swept_places(document: Document) -> list[Place]:
    """A result lists its curves by receiver, then by case, then by each swept key; the last changes fastest."""
    scenario, curves = document.content.get("scenario", {}), document.content["curves"]
    axes = {"case": list(scenario.get("cases") or {}), **(scenario.get("sweep") or {})}
    axes = {"sweep.snr_db" if key == "snr_db" else key: values for key, values in axes.items() if values}
    if axes and document.kind == "run" and "receivers" in document.content:  # given through the library
        axes = {"receiver": [receiver["name"] for receiver in document.content["receivers"]], **axes}
    if len(curves) > 1 and len(curves) != math.prod(map(len, axes.values())):
        return [{"case": Coordinate(curve["label"], curve["label"])} for curve in curves]
    combinations = itertools.product(*axes.values())
    return [worded({key: coordinate(key, value) for key, value in zip(axes, values)}, curve["label"])
            for curve, values in zip(curves, combinations)]


def flattened(value: Any, key: str = "") -> Iterator[tuple[str, Any]]:
    if key in USER_LISTS:
        yield key, len(value)
        value = dict(enumerate(value))
    if isinstance(value, dict) and not key.endswith(("_us", "_hz", ".sequences", ".model")):
        for name, item in value.items():
            yield from flattened(item, f"{key}.{name}" if key else name)
    else:
        yield key, value


def differing_keys(documents: list[Document], scenarios: list[Json]) -> list[str]:
    """The keys of the link in which the runs differ; if there are none, those of the seed, the stop and the engine.

    A key that a case or a sweep overrides is left out, since the curves do not use the scenario's value.
    """
    overridden = {re.sub(r"\.\d+", "", key) for document in documents
                  for curve in document.content["curves"] for key in curve.get("overrides", {})}
    keys = [key for key in scenarios[0]
            if all(key in other for other in scenarios) and any(other[key] != scenarios[0][key] for other in scenarios)
            and not {re.sub(r"\.\d+", "", key), key.partition(".")[0]} & overridden]
    return ([key for key in keys if key.partition(".")[0] not in NOT_OF_THE_LINK]
            or [key for key in keys if key.partition(".")[0] in ("seed", "stop", "engine")])


def run_places(documents: list[Document]) -> list[Place]:
    """What tells several runs apart: the keys in which they differ, and their names or else their paths."""
    if len(documents) < 2:
        return [{} for _ in documents]
    scenarios = [dict(flattened(document.content.get("scenario", {}))) for document in documents]
    keys = differing_keys(documents, scenarios)
    names = [document.name for document in documents]
    if len(keys) > MOST_DIFFERENCES:
        keys = []
    places = [{key: coordinate(key, scenario[key]) for key in keys} for scenario in scenarios]
    if len({(name, str(place)) for name, place in zip(names, places)}) < len(documents):
        names = [str(d.path.parent if d.path.name == "result.json" else d.path) for d in documents]
    if len(set(names)) == 1 and keys:
        return places
    return [{"run": Coordinate(name, name), **place} for name, place in zip(names, places)]


def place_text(place: Place) -> str:
    return ", ".join(at.text for at in place.values() if at.text)
