"""Learns a detector for format 0 from drawn data, and runs it beside `correlation` and `optimum`.

The signal arrives late and spread in delay. Correlation looks at delay 0 alone, and the optimum receiver is told the
channel's statistics. This detector learns from examples how much the energy at each delay is worth.
"""
from typing import Any

import numpy as np
from numpy.typing import NDArray

import pucchsim

Array = NDArray[Any]

SCENARIO = {
    "name": "learned",
    "signal": {"type": "pucch0", "bits": 2, "symbols": 1},
    "channel": {"model": "TDL-C", "delay_spread_ns": 1000, "rx_antennas": 2, "timing_offset_us": 2},
    "receiver": {"noise": "known", "dtx_to_ack": 0.01},
    "snr_db": [-2, 1, 4],
    "stop": {"trials": 50_000},
    "targets": {"ack_missed": 0.1},
}

# [subcarrier, delay], in steps of half a cyclic shift.
DELAYS = np.exp(2j * np.pi * np.outer(np.arange(12), np.arange(-1, 4) / 24)).astype(np.complex64)


def features(observation: pucchsim.Observation) -> Array:
    """[trial, hypothesis, delay]: the energy over the noise, on all antennas."""
    assert observation.candidates is not None and observation.noise_power is not None
    despread = observation.received[:, :, None, 0] * observation.candidates[:, None, :, 0].conj()
    taps = (despread.reshape(-1, 12) @ DELAYS).reshape(*despread.shape[:3], -1)
    energies: Array = (abs(taps) ** 2).sum(axis=1) / (12 * observation.noise_power)
    return energies


def train(link: pucchsim.Link, trials: int = 20_000, snr_db: float = -2) -> Array:
    """Softmax regression over the hypotheses and DTX, by Newton's method. Returns a weight for each delay."""
    # Another seed than the scenario's keeps these trials apart from those of the run.
    sent = link.draw(trials, snr_db, seed=1001)
    silent = link.draw(trials, snr_db, sent=False, seed=1001, first=trials)
    assert sent.hypotheses is not None
    dtx = len(sent.hypotheses)
    labels = np.r_[(sent.payload[:, None] == sent.hypotheses).all(axis=2).argmax(axis=1), np.full(trials, dtx)]
    # DTX is one more class, whose only feature is a constant.
    x = np.pad(np.concatenate([features(sent), features(silent)]).astype(float), [(0, 0), (0, 1), (0, 1)])
    x[:, dtx, -1] = 1
    weights = np.zeros(x.shape[2])
    for _ in range(12):
        scores = x @ weights
        chances = np.exp(scores - scores.max(axis=1, keepdims=True))
        chances /= chances.sum(axis=1, keepdims=True)
        centred = x - np.einsum("tc,tcf->tf", chances, x)[:, None]
        curvature = np.tensordot(centred * chances[:, :, None], centred, ((0, 1), (0, 1)))
        weights += np.linalg.solve(curvature, centred[np.arange(len(x)), labels].sum(axis=0))
    return weights[:-1]


def main() -> None:
    weights = train(pucchsim.Link(SCENARIO))

    def learned(observation: pucchsim.Observation) -> tuple[Array, Array]:
        assert observation.hypotheses is not None
        scores = features(observation) @ weights
        return observation.hypotheses[scores.argmax(axis=1)], scores.max(axis=1)

    result = pucchsim.run(SCENARIO, receiver=["correlation", learned, "optimum"])
    print(result)
    result.save("learned")


if __name__ == "__main__":
    main()
