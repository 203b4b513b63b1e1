"""The result of a run, of a comparison or of `pucchsim papr`."""
import csv
import io
import json
import os
from pathlib import Path
from typing import TYPE_CHECKING, Any, Optional, Sequence, Union

from pucchsim import _core
from pucchsim._arguments import PathLike, path_bytes

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame

Limits = Union[None, str, Sequence[Optional[float]]]


def path_of(name: str, value: Any) -> Path:
    return Path(os.fsdecode(path_bytes(name, value)))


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
        self.coverage: dict[str, Any] = content.get("coverage", {})  #: the summary and caveats of coverage()

    def __reduce__(self) -> tuple[type["Result"], tuple[str]]:
        return type(self), (json.dumps(self.to_dict(), separators=(",", ":")),)

    def to_dict(self) -> dict[str, Any]:
        """All of it, with the fields of result.json."""
        content: dict[str, Any] = json.loads(self._text)
        return content

    def to_frame(self) -> "DataFrame":
        """The rows of result.csv: for a run, one for each curve, user, point and metric. It needs pandas."""
        try:
            import pandas
        except ImportError as error:
            raise ImportError("to_frame() needs pandas; to_dict() does not") from error
        text = io.StringIO()
        csv.writer(text).writerows(_core.result_cells(self._text))
        text.seek(0)
        # A label such as "NA" or "1" stays text.
        return pandas.read_csv(text, float_precision="round_trip", converters={"label": str, "case": str})

    def plot(self, figure: Optional[str] = None, *, x: Optional[str] = None, title: Optional[str] = None,
             only: Union[str, Sequence[str]] = (), labels: Union[str, Sequence[str]] = (), xlim: Limits = None,
             ylim: Limits = None, size: Union[None, str, Sequence[float]] = None,
             beside: Union["Result", PathLike, Sequence[Union["Result", PathLike]]] = (),
             output: Optional[PathLike] = None) -> "Figure":
        """A matplotlib figure, with the choices of `pucchsim plot`. Each takes the text of its flag too.

        figure      such as "bler", "roc" or "required_snr"; by default the one that `pucchsim plot` draws
        x           a swept key for the horizontal axis
        only        patterns of the labels to draw
        labels      a name for each line, or for each result
        xlim, ylim  (from, to), where None leaves an end as it is
        size        (width, height) of the whole image in inches, or such as "9x7cm"
        beside      further results, their files or folders, and CSV files of curves from elsewhere
        output      a .png, .svg or .pdf file to write the figure to, or an .html file for the report
        """
        from pucchsim import _figures
        others = [beside] if isinstance(beside, (Result, str, os.PathLike)) else beside
        results: list[Union[dict[str, Any], Path]] = [
            item.to_dict() if isinstance(item, Result) else path_of("beside", item) for item in (self, *others)]
        return _figures.figure(results, _figures.choices(
            figure=figure, x=x, title=title, only=[only] if isinstance(only, str) else list(only),
            labels=_figures.labels_flag(labels), xlim=_figures.pair_flag("xlim", xlim, ":"),
            ylim=_figures.pair_flag("ylim", ylim, ":"), size=_figures.pair_flag("size", size, "x"),
            output=None if output is None else path_of("output", output)))

    def save(self, folder: PathLike, figures: bool = True) -> Path:
        """Writes result.json, the tables and the figures. An earlier result there moves under previous/."""
        _core.save_result(self._text, path_bytes("folder", folder))
        if figures and not self.partial:
            from pucchsim import _figures
            _figures.write_all(Path(folder), with_report=bool(self.rankings or self.coverage))
        return Path(folder)

    def __repr__(self) -> str:
        def number(value: Optional[float]) -> str:
            return "?" if value is None else f"{value:.2f}"

        lines = [f"pucchsim.Result '{self.name}'" + (" (partial)" if self.partial else "")]
        for curve in self.curves:
            if "points" not in curve:  # of papr
                largest = [f"{curve[kind]['papr_db']['largest']:.2f} dB in {kind} symbols"
                           for kind in ("data", "reference") if kind in curve]
                lines.append(f"  {curve['label']}: largest PAPR {', '.join(largest)}")
                continue
            needs = [f"{metric} = {snr['target']:g} at {number(snr['value'])} dB "
                     f"[{number(snr['low'])}, {number(snr['high'])}]"
                     for metric, snr in curve["required_snr_db"].items() if snr["value"] is not None]
            lines.append(f"  {curve['label']}: {'; '.join(needs) or 'crosses no target'}")
            if own := curve.get("coverage"):
                lines[-1] += (f"; coupling loss {number(own['coupling_loss_db']['value'])} dB, "
                              f"net gain {number(own['net_gain_db']['value'])} dB")
        # A comparison of release 1.0.0 has no summary.
        return "\n".join(lines + [found["summary"] for found in (*self.rankings, self.coverage) if "summary" in found])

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
    """Reads the result.json of `run`, `compare`, `coverage` or `papr`, or the folder that holds it."""
    _core.check_result(path_bytes("path", path))
    file = Path(path) / "result.json" if Path(path).is_dir() else Path(path)
    return Result(json.dumps(json.loads(file.read_bytes())))
