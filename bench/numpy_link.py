"""W0, W1, I0 and I1 as tuned NumPy programs: batches in single precision, and fading from a low-rank factor.

They are lighter than pucchsim's work: sequences and delays come from small tables, and there is no DTX threshold, noise
estimate or NMSE. Run by itself, this prints each one's speed and BLER.
"""
import csv
import time
from pathlib import Path
from typing import Any, Callable

import numpy as np
from scipy.special import j0

ROOT = Path(__file__).resolve().parent.parent
ANTENNAS = 2
GENERATOR = np.random.Generator(np.random.SFC64(0))

Simulation = Callable[[int], int]  # from a number of trials to their block errors


def table(path: str) -> list[dict[str, str]]:
    return list(csv.DictReader(line for line in (ROOT / path).read_text().splitlines() if not line.startswith("#")))


def fading_factor(profile: str, unit_ns: float, doppler_hz: float, spacing_hz: float, symbols: int, hop: int) -> Any:
    """Rows that turn unit normals into a channel on two hops, `hop` subcarriers apart."""
    taps = [(float(row["delay"]) * unit_ns * 1e-9, 10 ** (float(row["power_db"]) / 10))
            for row in table("channels/tables/profiles.csv") if row["profile"] == profile]
    seconds = np.repeat(np.arange(symbols), 12) * 15 / 14 / spacing_hz
    hz = (np.tile(np.arange(12), symbols) + np.repeat([0, hop], 6 * symbols)) * spacing_hz
    covariance = sum(power * np.exp(-2j * np.pi * delay * np.subtract.outer(hz, hz)) for delay, power in taps)
    covariance *= j0(2 * np.pi * doppler_hz * np.subtract.outer(seconds, seconds)) / sum(power for _, power in taps)
    powers, modes = np.linalg.eigh(covariance)
    strong = powers > 1e-5 * powers.sum()
    return (modes[:, strong] * np.sqrt(powers[strong])).T


def normals(rows: int, columns: int) -> Any:
    return GENERATOR.standard_normal((rows, 2 * columns), np.float32).view(np.complex64)


def words_of(symbols: int, count: int) -> Any:
    """Cyclic shifts in format 0, or phases of the data symbols in format 1."""
    element = np.arange(12 * symbols)
    return np.exp(2j * np.pi / count * np.outer(range(count), element if symbols <= 2 else element // 12 % 2))


def delayed(symbols: int, delays_us: Any) -> Any:
    """A phase ramp for each delay, at 15 kHz."""
    return np.exp(-2j * np.pi * 0.015 * np.multiply.outer(delays_us, np.arange(12 * symbols) % 12))


def other_cell(symbols: int, latest_us: float) -> Any:
    """Signals of another cell, each with its own pair of groups, shifts, payload and delay, after despreading."""
    count = 4096 if symbols == 1 else 512
    phases = np.array([list(row.values())[1:] for row in table("sequences/tables/nr-type1-12.csv")], float) / 8
    ours = GENERATOR.integers(30, size=count)
    relative = np.tile(phases[(ours + GENERATOR.integers(1, 30, count)) % 30] - phases[ours], symbols)
    shifts = np.repeat(GENERATOR.integers(12, size=(count, symbols)), 12, axis=1) * np.arange(12 * symbols) / 12
    payloads = words_of(symbols, 4)[GENERATOR.integers(4, size=count)]
    return np.exp(2j * np.pi * (relative + shifts)) * payloads * delayed(symbols, np.linspace(0, latest_us, count))


def square_law(words: Any, hops: int) -> Callable[[Any], Any]:
    """The correlation receiver, as a score for each word."""
    parts = np.repeat(np.eye(hops), words.shape[1] // hops, axis=0)
    correlators = np.hstack([word.conj()[:, None] * parts for word in words]).astype(np.complex64)
    adder = np.tile(np.repeat(np.eye(len(words), dtype=np.float32), 2 * hops, axis=0), (ANTENNAS, 1))
    return lambda received: np.square((received @ correlators).view(np.float32)).reshape(-1, len(adder)) @ adder


def lmmse(snr_db: float) -> Callable[[Any], Any]:
    """The coherent receiver of format 1, with three modes of an exponential delay profile."""
    powers, modes = np.linalg.eigh(1 / (1 + 2j * np.pi * 0.012 * np.subtract.outer(range(12), range(12))))
    filters = modes[:, -3:].conj() * np.sqrt(powers[-3:] / (powers[-3:] + 10 ** (-snr_db / 10) / 4))
    symbol = np.arange(14)
    bank = np.kron(np.eye(4)[2 * (symbol % 2) + symbol // 7], filters).astype(np.complex64)
    nearest = np.array([[1, 0, -1, 0], [0, 1, 0, -1]], np.float32)

    def scores(received: Any) -> Any:
        pilots, data = (received @ bank).reshape(-1, ANTENNAS, 2, 6).transpose(2, 0, 1, 3)
        return np.einsum("tam,tam->t", pilots.conj(), data).view(np.float32).reshape(-1, 2) @ nearest

    return scores


def link(words: Any, factor: Any, snr_db: float, scores: Callable[[Any], Any], interference: Any = None) -> Simulation:
    """`interference` is the factor of an interferer's channel, and a table of its signals."""
    # The SNR and each word are folded into the factor, which spares two passes over the batch.
    factors = [(factor * word * 10 ** (snr_db / 20)).astype(np.complex64) for word in words]
    if interference:
        other_factor, signals = (values.astype(np.complex64) for values in interference)
        other_factor *= 10 ** (snr_db / 20)

    def simulate(trials: int) -> int:
        errors = 0
        for sent, count in enumerate(GENERATOR.multinomial(trials, [1 / len(words)] * len(words))):
            received = normals(ANTENNAS * count, words.shape[1])
            received += normals(ANTENNAS * count, len(factor)) @ factors[sent]
            if interference:
                other = (normals(ANTENNAS * count, len(other_factor)) @ other_factor).reshape(count, ANTENNAS, -1)
                other *= signals[GENERATOR.integers(len(signals), size=count), None]
                received += other.reshape(received.shape)
            errors += int(np.count_nonzero(scores(received).argmax(axis=1) != sent))
        return errors

    return simulate


def workload(name: str) -> Simulation:
    if name in ("W0", "W1"):
        symbols, words, snr_db = (2, words_of(2, 2), 0) if name == "W0" else (14, words_of(14, 4), -7)
        return link(words, fading_factor("TDLC300", 1, 100, 30e3, symbols, 600), snr_db, square_law(words, 2))
    if name == "I0":
        factor, words = fading_factor("TDL-C", 100, 10, 15e3, 1, 0), words_of(1, 4)
        return link(words, factor * delayed(1, 0.5), 4, square_law(words, 1), (factor / 10 ** 0.3, other_cell(1, 3.5)))
    factor = fading_factor("TDL-C", 300, 70, 15e3, 14, 612)
    return link(words_of(14, 4), factor * delayed(14, 1.5), -6, lmmse(-6), (factor / 10 ** 0.15, other_cell(14, 2)))


def trials_per_second(name: str) -> float:
    """At the best of four batch sizes."""
    simulate = workload(name)
    rates = []
    for batch in (512, 2048, 8192, 32768) * 2:
        start, trials = time.perf_counter(), 0
        while time.perf_counter() - start < 0.2:
            simulate(batch)
            trials += batch
        rates.append(trials / (time.perf_counter() - start))
    return max(rates)


if __name__ == "__main__":
    for workload_name in ("W0", "W1", "I0", "I1"):
        print(workload_name, round(trials_per_second(workload_name)), workload(workload_name)(100_000) / 100_000)
