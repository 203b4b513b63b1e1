"""The result of a run or a comparison."""
import io
import json
from pathlib import Path
from typing import TYPE_CHECKING, Any, Optional, Sequence, Union

from pucchsim import _core
from pucchsim._arguments import PathLike, path_bytes

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame


class ScenarioWarning(UserWarning):
    """What the command line prints as a warning. Result.warnings keeps the text."""


class Result:
    """The content of a result.json. A notebook shows its summary and its first figure."""

    def __init__(self, text: str) -> None:
        self._text = text
        content = self.to_dict()
        self.name: str = content["scenario"].get("name", "")
        self.partial: bool = content["partial"]
        self.warnings: list[str] = content.get("warnings", [])
        self.curves: list[dict[str, Any]] = content["curves"]
        self.rankings: list[dict[str, Any]] = content.get("rankings", [])  #: of a comparison

    def to_dict(self) -> dict[str, Any]:
        """All of it, with the fields of result.json."""
        content: dict[str, Any] = json.loads(self._text)
        return content

    def to_frame(self) -> "DataFrame":
        """A row for each curve, user, point and metric, with the columns of result.csv. It needs pandas."""
        try:
            import pandas
        except ImportError as error:
            raise ImportError("to_frame() needs pandas; to_dict() does not") from error
        # A label such as "NA" or "1" stays text.
        return pandas.read_csv(io.StringIO(_core.result_csv(self._text)), float_precision="round_trip",
                               converters={"label": str, "case": str})

    def plot(self, figure: Optional[str] = None, *, x: Optional[str] = None, title: Optional[str] = None,
             only: Union[str, Sequence[str]] = ()) -> "Figure":
        """A matplotlib figure, with the choices of `pucchsim plot`.

        figure  such as "bler", "roc" or "required_snr"; by default the one that `pucchsim plot` draws
        x       a swept key for the horizontal axis
        only    patterns of the labels to draw
        """
        from pucchsim import _figures
        return _figures.figure(self.to_dict(), figure, x, title, [only] if isinstance(only, str) else list(only))

    def save(self, folder: PathLike, figures: bool = True) -> Path:
        """Writes result.json, the tables and the figures. An earlier result there moves under previous/."""
        _core.save_result(self._text, path_bytes("folder", folder))
        if figures and not self.partial:
            from pucchsim import _figures
            _figures.write_all(Path(folder), with_report=bool(self.rankings))
        return Path(folder)

    def __repr__(self) -> str:
        def number(value: Optional[float]) -> str:
            return "?" if value is None else f"{value:.2f}"

        lines = [f"pucchsim.Result '{self.name}'" + (" (partial)" if self.partial else "")]
        for curve in self.curves:
            needs = [f"{metric} = {snr['target']:g} at {number(snr['value'])} dB "
                     f"[{number(snr['low'])}, {number(snr['high'])}]"
                     for metric, snr in curve["required_snr_db"].items() if snr["value"] is not None]
            lines.append(f"  {curve['label']}: {'; '.join(needs) or 'crosses no target'}")
        # A comparison of release 1.0.0 has no summary.
        return "\n".join(lines + [ranking["summary"] for ranking in self.rankings if "summary" in ranking])

    def _repr_html_(self) -> Optional[str]:
        try:
            from pucchsim import _figures
            return _figures.summary_html(self.to_dict())
        except (ImportError, _core.InputError):  # no matplotlib, or no trials: the notebook shows the text
            return None


class Interrupted(KeyboardInterrupt):
    """Ctrl-C during a run. `result` has what was counted until then."""

    def __init__(self, result: Result) -> None:
        super().__init__("the run was interrupted; this exception's `result` has the counts so far")
        self.result = result


def load(path: PathLike) -> Result:
    """Reads a result.json, or the folder that holds it."""
    _core.check_result(path_bytes("path", path))
    file = Path(path) / "result.json" if Path(path).is_dir() else Path(path)
    return Result(json.dumps(json.loads(file.read_bytes())))
