"""The line that shows how far a run is."""
import sys
import time
from typing import Callable, Union

Report = Callable[[str, float, int], object]
Progress = Union[None, bool, Report]


class StatusLine:
    """Rewrites one line of stderr. By default only a terminal or a notebook gets it, and only after a second."""

    def __init__(self, progress: Progress) -> None:
        is_watched = "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
        self.shown = progress is True or (progress is None and is_watched)
        self.due = time.monotonic() + (1 if progress is None else 0)
        self.width = 0

    def __call__(self, step: str, share_done: float, trials: int) -> None:
        if self.shown and time.monotonic() >= self.due:
            printable = "".join(c if c.isprintable() else " " for c in step[-50:])
            self.write(f"{printable}: {share_done:.0%}, {trials:.3g} trials")
            self.due = time.monotonic() + 0.2

    def write(self, text: str) -> None:
        print("\r" + text.ljust(self.width), end="" if text else "\r", file=sys.stderr, flush=True)
        self.width = len(text)

    def clear(self) -> None:
        if self.width:
            self.write("")
