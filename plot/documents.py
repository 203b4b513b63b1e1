"""Reads result files."""
import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Optional

FORMAT_VERSION = 2
LIMIT_MIB = 512

Json = dict[str, Any]


class InputError(Exception):
    """Something the user gave is wrong; the exit status is 2."""


@dataclass(frozen=True)
class Document:
    path: Path
    content: Json
    label: Optional[str] = None  # the name that the user gave to the file

    @property
    def kind(self) -> str:
        return str(self.content.get("kind", "run"))

    @property
    def is_outside(self) -> bool:
        """Curves that were not simulated here, and have only their points."""
        return bool(self.content.get("outside"))

    @property
    def verdicts(self) -> list[Json]:
        """The rankings of a comparison, or what `coverage` found. Each has a summary and caveats."""
        return [self.content["coverage"]] if "coverage" in self.content else list(self.content.get("rankings", []))

    @property
    def name(self) -> str:
        return str(self.content.get("scenario", {}).get("name", self.path.stem))


@dataclass(frozen=True)
class Table:
    title: str
    heading: list[str]
    rows: list[list[str]]
    note: str = ""
    leads: bool = False  # in the report it stands above the figures, as the first table always does


def read_bytes(path: Path) -> bytes:
    try:
        if path.stat().st_size > LIMIT_MIB << 20:
            raise InputError(f"{path}: the file is larger than the limit of {LIMIT_MIB} MiB")
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot read it: {error.strerror}") from error


def load(path: Path) -> Document:
    if path.is_dir():
        path = path / "result.json"
    try:
        content = json.loads(read_bytes(path))
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: the file is damaged or is not a result: invalid JSON ({error})") from error
    if not isinstance(content, dict) or not isinstance(content.get("format_version"), int):
        raise InputError(f"{path}: this is not a result file: it has no format_version")
    if content["format_version"] > FORMAT_VERSION:
        raise InputError(f"{path}: format version {content['format_version']} is newer than this program reads "
                         f"({FORMAT_VERSION}); upgrade pucchsim")
    return Document(path, content)
