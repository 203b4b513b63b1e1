"""Link.receive on captures: grids of the whole carrier, from an OFDM chain that is written out here."""
import numpy as np
import pytest

import pucchsim

PRBS, FFT = 24, 512


def prefixes(scs_khz, slots):
    """In samples, for each symbol from the start of the frame: TS 38.211 5.3.1."""
    mu = int(np.log2(scs_khz // 15))
    in_subframe = np.arange(14 * slots) % (14 * 2**mu)
    return (144 + 16 * 2**mu * np.isin(in_subframe, [0, 7 * 2**mu])) * FFT // 2048


def capture(grid, slot, scs_khz, carrier_hz):
    """Sends whole slots [antenna, symbol, subcarrier] as TS 38.211 5.4 says, mixes them down, and takes the FFTs."""
    rate = FFT * scs_khz * 1e3
    prefix = prefixes(scs_khz, slot + grid.shape[1] // 14)
    starts = np.cumsum(prefix + FFT) - prefix - FFT
    tones = np.arange(12 * PRBS) - 6 * PRBS
    on_air = []
    for row, symbol in enumerate(range(14 * slot, len(prefix))):
        since_prefix = np.arange(-prefix[symbol], FFT)
        baseband = grid[:, row] @ np.exp(2j * np.pi * np.outer(tones, since_prefix) / FFT)
        on_air.append(baseband * np.exp(2j * np.pi * carrier_hz * since_prefix / rate))
    samples = np.concatenate(on_air, axis=1)
    samples *= np.exp(-2j * np.pi * carrier_hz * np.arange(samples.shape[1]) / rate + 1j)  # an oscillator of any phase
    windows = (starts + prefix - starts[14 * slot])[14 * slot:, None] + np.arange(FFT)
    return np.fft.fft(samples[:, windows])[..., tones] / FFT


def in_carrier(batch):
    """With other traffic on every element that the occasion leaves."""
    shape = (*batch.received.shape[:2], 14 * (batch.symbol_times[-1] // 14 + 1), 12 * PRBS)
    grids = np.exp(2j * np.pi * np.random.default_rng(1).random(shape))
    for row, (time, first) in enumerate(zip(batch.symbol_times, batch.first_subcarriers)):
        grids[:, :, time, first:first + batch.received.shape[3]] = batch.received[:, :, row]
    return grids


@pytest.mark.parametrize("scs_khz, carrier_hz, signal", [
    (15, 1842.515e6, {"type": "pucch1", "bits": 2, "symbols": 10, "start_symbol": 2, "prb": 3}),
    (30, 3489.42e6, {"type": "pucch3", "bits": 11, "prbs": 2, "hopping": "intra-slot"}),
    (60, 3750.015e6, {"type": "pucch1", "bits": 2, "symbols": 12, "slots": 2, "hopping": "inter-slot"}),
    (120, 27925.08e6, {"type": "pucch4", "bits": 8, "prb": 23}),
])
def test_a_capture_is_received_like_the_grid_that_was_sent(scs_khz, carrier_hz, signal):
    link = pucchsim.Link({"carrier": {"scs_khz": scs_khz, "prbs": PRBS}, "signal": signal,
                          "channel": {"rx_antennas": 2}})
    batch = link.draw(6, 10, first=3)
    expected = link.receive(batch)
    grids = in_carrier(batch)
    for part in (grids, grids[:, :, batch.symbol_times]):
        assert np.array_equal(link.receive(part, batch.slot).metric, expected.metric)
    captured = np.array([capture(grid, slot, scs_khz, carrier_hz) for grid, slot in zip(grids, batch.slot)])
    decided = link.receive(captured, batch.slot, carrier_hz=carrier_hz)
    assert np.array_equal(decided.bits, batch.payload)
    assert decided.metric == pytest.approx(expected.metric, rel=1e-3)
    assert link.receive(captured, batch.slot).metric.mean() < 0.8 * expected.metric.mean()
