"""Many trials, as a receiver sees them and as they were drawn."""
from functools import cached_property
from typing import Any, Optional, Protocol

import numpy as np
from numpy.typing import NDArray

from pucchsim import _core


class Waveforms(Protocol):
    def candidates(self) -> NDArray[Any]: ...
    def pilots(self) -> NDArray[Any]: ...


class Observation:
    """What a receiver may know of a batch of trials. len() is their number.

    received           complex64 [trial, antenna, symbol, subcarrier]. The signal has mean power 1 on each element,
                       and the noise 10 ** (-snr_db / 10)
    candidates         complex64 [trial, hypothesis, symbol, subcarrier]: what each payload would send
    hypotheses         uint8 [hypothesis, bit]: those payloads. Both are None above 11 bits
    pilots             complex64 [trial, symbol, subcarrier]; 0 on the elements that depend on the payload
    slot, n_id, group  int32 [trial]: the first slot within the frame, the identity, and the group before hopping
    noise_power        of one element; in a run, None unless the scenario has `receiver.noise: known`
    idle_energy        float32 [trial]: received on `receiver.idle_prbs`, over all antennas
    symbol_times       int32 [symbol]: counted from the start of the first slot
    first_subcarriers  int32 [symbol]: within the carrier, which shows the hops
    bits               the size of a payload; a scheduling request is its last bit
    user               0 for the wanted user; the scenario's `users` follow
    """

    def __init__(self, fields: dict[str, Any]) -> None:
        self.received: NDArray[np.complex64] = fields["received"].reshape(-1, *fields["grid"])
        self.bits: int = fields["bits"]
        self.hypotheses: Optional[NDArray[np.uint8]] = None
        if fields["hypotheses"].size:
            self.hypotheses = fields["hypotheses"].reshape(-1, self.bits)
        self.slot: NDArray[np.int32] = fields["slot"]
        self.n_id: NDArray[np.int32] = fields["n_id"]
        self.group: NDArray[np.int32] = fields["group"]
        self.noise_power: Optional[float] = fields["noise_power"]
        self.idle_energy: NDArray[np.float32] = fields["idle_energy"]
        self.symbol_times: NDArray[np.int32] = fields["symbol_times"]
        self.first_subcarriers: NDArray[np.int32] = fields["first_subcarriers"]
        self.user: int = fields["user"]
        self._waveforms: Waveforms = fields["waveforms"]
        self._grid: tuple[int, int, int] = fields["grid"]

    def __len__(self) -> int:
        return len(self.slot)

    @cached_property
    def candidates(self) -> Optional[NDArray[np.complex64]]:
        """[trial, hypothesis, symbol, subcarrier], without spectral shaping. Worked out when first read."""
        if self.hypotheses is None:
            return None
        return self._waveforms.candidates().reshape(len(self), -1, *self._grid[1:])

    @cached_property
    def pilots(self) -> NDArray[np.complex64]:
        """[trial, symbol, subcarrier], without spectral shaping. Worked out when first read."""
        return self._waveforms.pilots().reshape(len(self), *self._grid[1:])

    def __getstate__(self) -> dict[str, Any]:
        """The copy of a drawn batch works its waveforms out again. That of a run's observation takes them along."""
        if self._waveforms is None or isinstance(self._waveforms, _core.Waveforms):
            return {**vars(self), "candidates": self.candidates, "pilots": self.pilots, "_waveforms": None}
        return {name: value for name, value in vars(self).items() if name not in ("candidates", "pilots")}

    def __repr__(self) -> str:
        antennas, symbols, subcarriers = self._grid
        return (f"<pucchsim.{type(self).__name__}: {len(self)} trials of {self.bits} bits; {antennas} antennas, "
                f"{symbols} symbols, {subcarriers} subcarriers>")


class Batch(Observation):
    """An Observation, and the truth behind it.

    payload  uint8 [trial, bit]; zeros if nothing was sent
    channel  complex64 [trial, antenna, symbol, subcarrier]: the user's own, with its offsets and spectral shaping
    snr_db   as it was drawn, as is `sent`
    """

    def __init__(self, fields: dict[str, Any], snr_db: float, sent: bool) -> None:
        super().__init__(fields)
        self.payload: NDArray[np.uint8] = fields["payload"].reshape(-1, self.bits)
        self.channel: NDArray[np.complex64] = fields["channel"].reshape(self.received.shape)
        self.snr_db = snr_db
        self.sent = sent
