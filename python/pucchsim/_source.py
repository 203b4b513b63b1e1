"""Puts a scenario and its settings into the words of a scenario file and of --set."""
import json
import os
from typing import Any, Mapping, Optional, Union

import numpy as np

from pucchsim._arguments import PathLike, path_bytes
from pucchsim._core import InputError
from pucchsim._sets import rows_of

Scenario = Union[PathLike, Mapping[str, Any]]
Settings = Optional[Mapping[str, Any]]


class Source:
    """The module reads its fields, which are those of pucchsim::api::Source."""

    def __init__(self, scenario: Scenario, settings: Settings) -> None:
        self.file = b""
        self.yaml = ""
        self.sets: dict[str, list[list[complex]]] = {}
        if isinstance(scenario, Mapping):
            self.yaml = self.text_of("", scenario)
        elif isinstance(scenario, (str, os.PathLike)):
            self.file = path_bytes("scenario", scenario)
        else:
            raise InputError(f"scenario: expected a path or a dict, not {type(scenario).__name__}")
        self.settings = self.settings_of({} if settings is None else settings)

    def settings_of(self, settings: Mapping[str, Any]) -> list[str]:
        if not isinstance(settings, Mapping):
            raise InputError(f"set: expected a dict such as {{'channel.rx_antennas': 4}}, not {settings!r:.60}")
        return [f"{key}={self.text_of(str(key), value)}" for key, value in settings.items()]

    def add_set(self, name: str, values: Any) -> str:
        """Returns the name that stands for the array. Equal arrays share one, unless they are given their own."""
        rows = rows_of(name or "sequences", values)
        if not name:
            name = next((known for known in self.sets if self.sets[known] == rows), f"array {len(self.sets) + 1}")
        if self.sets.setdefault(name, rows) is not rows and self.sets[name] != rows:
            raise InputError(f"two different sets are named '{name}'")
        return name

    def text_of(self, key: str, value: Any) -> str:
        return json.dumps(self.plain(key, value), ensure_ascii=False)  # JSON is YAML, in which all text is quoted

    def plain(self, key: str, value: Any) -> Any:
        if isinstance(value, Mapping):
            return {str(name): self.plain(f"{key}.{name}".lstrip("."), item) for name, item in value.items()}
        if isinstance(value, np.ndarray) and key.endswith("sequences") and value.dtype.kind not in "OU":
            return self.add_set("", value)
        if isinstance(value, (np.ndarray, np.generic)):
            value = value.tolist()
        if isinstance(value, (list, tuple, range)):
            return [self.plain(key, item) for item in value]
        if isinstance(value, os.PathLike):
            return os.fspath(value)
        if value is None or isinstance(value, (str, int, float)):
            return value
        raise InputError(f"{key}: a scenario cannot hold a {type(value).__name__}. Allowed: numbers, text, lists, "
                         "dicts, and for `sequences` a NumPy array")
