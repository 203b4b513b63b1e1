"""The link up to the receiver, and the receiver by itself."""
import warnings
from functools import partial
from typing import Any, Callable, Iterator, Optional, Union

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pucchsim import _core
from pucchsim._arguments import array_of, real, whole
from pucchsim._core import InputError
from pucchsim._observation import Batch, Observation
from pucchsim._result import ScenarioWarning
from pucchsim._source import Scenario, Settings, Source

SYMBOLS_PER_SLOT = 14


class Decisions:
    """What Link.receive gives. It unpacks as `bits, metric`.

    bits    uint8 [trial, bit]: the most likely payload, whether or not it was detected
    metric  float32 [trial]: the detection metric; -inf where the CRC has failed
    """

    def __init__(self, bits: NDArray[np.uint8], metric: NDArray[np.float32],
                 threshold: Callable[[], Optional[float]]) -> None:
        self.bits = bits
        self.metric = metric
        self._threshold = threshold

    @property
    def threshold(self) -> Optional[float]:
        """The scenario's DTX threshold, or None. It is calibrated when first read."""
        return self._threshold()

    @property
    def detected(self) -> NDArray[np.bool_]:
        """[trial]: whether the metric exceeds the threshold. A run reads the other trials as DTX: all bits 0."""
        threshold = self.threshold
        return self.metric > np.float32(-np.inf if threshold is None else threshold)

    def __iter__(self) -> Iterator[NDArray[Any]]:
        yield self.bits
        yield self.metric

    def __repr__(self) -> str:
        return f"Decisions(bits={self.bits!r}, metric={self.metric!r})"


def for_each_trial(name: str, value: Optional[ArrayLike], trials: int) -> Optional[NDArray[Any]]:
    if value is None:
        return None
    array = array_of(name, value, "iuf", "real numbers")
    if array.shape not in ((), (trials,)):
        raise InputError(f"{name}: the shape is {array.shape}; give one value, or one for each of {trials} trials")
    return np.broadcast_to(array, trials)


def indices(name: str, value: Optional[ArrayLike], trials: int, period: int = 0) -> Optional[NDArray[Any]]:
    """Whole numbers, also as the floats that MATLAB makes of them; modulo `period`, if there is one."""
    array = for_each_trial(name, value, trials)
    if array is None:
        return None
    wrong = array[~np.isfinite(array) | (array < 0) | (array != np.floor(array))]
    if wrong.size:
        raise InputError(f"{name}: {wrong[0]} is not allowed. Allowed: whole numbers from 0 on")
    if period:
        return np.remainder(array, np.full(trials, period, np.uint16))
    if (array > np.iinfo(np.int32).max).any():
        raise InputError(f"{name}: a value is far out of range")
    return array


def occasion_in(grids: NDArray[Any], layout: dict[str, Any]) -> NDArray[Any]:
    """[trial, antenna, symbol, subcarrier] of the occasion, from grids that may have whole slots or the carrier."""
    antennas, symbols, subcarriers = layout["grid"]
    in_slots = SYMBOLS_PER_SLOT * (int(layout["symbol_times"][-1]) // SYMBOLS_PER_SLOT + 1)
    sizes = [[antennas], sorted({symbols, in_slots}), sorted({subcarriers, layout["carrier_subcarriers"]})]
    if grids.ndim not in (3, 4) or any(size not in allowed for size, allowed in zip(grids.shape[-3:], sizes)):
        needed = ", ".join(" or ".join(map(str, allowed)) for allowed in sizes)
        raise InputError(f"grid: the shape is {grids.shape}, and the scenario needs [trial, antenna, symbol, "
                         f"subcarrier] = (any, {needed}). A grid of the whole carrier must be as wide as carrier.prbs")
    if grids.shape[-2:] != (symbols, subcarriers):
        rows = np.arange(symbols) if grids.shape[-2] == symbols else layout["symbol_times"]
        first = layout["first_subcarriers"][:, None] if grids.shape[-1] != subcarriers else 0
        grids = grids[..., rows[:, None], first + np.arange(subcarriers)]
    return grids if grids.ndim == 4 else grids[None]


class DrawnWaveforms:
    """The waveforms of a batch as the link and the schedule that they follow from, which is small to pickle."""

    def __init__(self, link: "Link", fields: dict[str, Any]) -> None:
        self.link = link
        self.schedule = [fields[name].copy() for name in ("slot", "n_id", "group")]

    def candidates(self) -> NDArray[Any]:
        return self.link._link.waveforms(*self.schedule).candidates()

    def pilots(self) -> NDArray[Any]:
        return self.link._link.waveforms(*self.schedule).pilots()


class Link:
    """One user's link in one curve of a scenario, which needs no `snr_db`.

    `set` changes keys, as in run(). `curve` is the label of a curve, if there are several. `user` is 0 for the wanted
    user, and counts on through the scenario's `users`. A pickled link holds its scenario, and needs no file.
    """

    def __init__(self, scenario: Scenario, set: Settings = None, *, curve: str = "", user: int = 0) -> None:
        self._link = _core.Link(Source(scenario, set), str(curve), whole("user", user, most=10**6))
        for warning in self._link.warnings():
            warnings.warn(warning, ScenarioWarning, stacklevel=2)
        layout = self._link.layout()
        self.shape: tuple[int, int, int] = layout["grid"]  #: of one grid: antennas, symbols, subcarriers
        self.bits: int = layout["bits"]
        self._thresholds: dict[Optional[float], Optional[float]] = {}

    def draw(self, trials: int, snr_db: float, sent: bool = True, *, first: int = 0,
             seed: Optional[int] = None) -> Batch:
        """The trials numbered from `first` on, at an SNR in dB for each element and antenna.

        A trial depends only on the scenario, the seed and its number, so a data set can be drawn again or in pieces.
        With the scenario's seed they are the trials of a run on the grid path, so train on another `seed`.
        `sent=False` silences this user, and leaves the trial's noise and interference as they are.
        """
        if not isinstance(sent, (bool, np.bool_)):
            raise InputError(f"sent: expected True or False, not {sent!r:.60}")
        fields = self._link.draw(whole("trials", trials, 1), real("snr_db", snr_db), bool(sent), whole("first", first),
                                 None if seed is None else whole("seed", seed, most=2**64 - 1))
        return Batch({**fields, "waveforms": DrawnWaveforms(self, fields)}, float(snr_db), bool(sent))

    def receive(self, grid: Union[Observation, ArrayLike], slot: Optional[ArrayLike] = None, *,
                n_id: Optional[ArrayLike] = None, group: Optional[ArrayLike] = None, snr_db: Optional[float] = None,
                noise_power: Optional[float] = None, idle_energy: Optional[ArrayLike] = None,
                carrier_hz: Optional[float] = None) -> Decisions:
        """Runs the scenario's receiver on complex grids [trial, antenna, symbol, subcarrier], or on one of them.

        A grid has the occasion's symbols or all 14 of each of its slots, and its subcarriers or all of the carrier.
        `carrier_hz` takes the phase of TS 38.211 5.4 off a capture: give the transmitter's exact carrier frequency.

        The other arguments are as in an Observation, with one value or one for each trial; an Observation or a Batch
        brings its own. `slot` is always needed, and may count on through the frames. `n_id` and `group` are needed if
        the scenario draws them. `snr_db` is needed where the threshold depends on it, and stands for a `noise_power`
        of 10 ** (-snr_db / 10).
        """
        if snr_db is not None:
            snr_db = real("snr_db", snr_db)
            if noise_power is None:
                noise_power = 10 ** (-min(max(snr_db, -300), 300) / 10)
        if isinstance(grid, Observation):
            slot = grid.slot if slot is None else slot
            n_id = grid.n_id if n_id is None else n_id
            group = grid.group if group is None else group
            noise_power = grid.noise_power if noise_power is None else noise_power
            idle_energy = grid.idle_energy if idle_energy is None else idle_energy
            snr_db = grid.snr_db if snr_db is None and isinstance(grid, Batch) else snr_db
            grid = grid.received
        layout = self._link.layout()
        grids = occasion_in(array_of("grid", grid, "c", "complex numbers"), layout)
        trials = len(grids)
        bits, metric = self._link.receive(
            grids, indices("slot", slot, trials, layout["slots_per_frame"]), indices("n_id", n_id, trials),
            indices("group", group, trials), for_each_trial("idle_energy", idle_energy, trials),
            None if noise_power is None else real("noise_power", noise_power),
            None if carrier_hz is None else real("carrier_hz", carrier_hz))
        return Decisions(bits.reshape(trials, self.bits), metric, partial(self.threshold, snr_db))

    def threshold(self, snr_db: Optional[float] = None) -> Optional[float]:
        """The DTX threshold of the scenario's receiver, calibrated as in a run; None if it has none."""
        snr_db = None if snr_db is None else real("snr_db", snr_db)
        if snr_db not in self._thresholds:
            self._thresholds[snr_db] = self._link.threshold(snr_db)
        return self._thresholds[snr_db]

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "_link": self._link.stored()}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, _link=_core.Link.restore(state["_link"]))

    def __repr__(self) -> str:
        return "<pucchsim.Link: {} bits; {} antennas, {} symbols, {} subcarriers>".format(self.bits, *self.shape)
