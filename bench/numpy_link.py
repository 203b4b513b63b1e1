"""W0 and W1 as a tuned NumPy program: batches in single precision, and fading from a low-rank factor.

It is lighter than pucchsim's work: one fixed sequence, and no DTX threshold.
"""
import csv
import time
from pathlib import Path
from typing import Any, Callable

import numpy as np
from scipy.special import j0

PROFILES = Path(__file__).resolve().parent.parent / "channels/tables/profiles.csv"
SPACING_HZ = 30e3
DOPPLER_HZ = 100
ANTENNAS = 2


def fading_factor(symbols: int) -> Any:
    """Rows that turn unit normals into TDLC300 on two hops 600 subcarriers apart."""
    rows = csv.DictReader(line for line in PROFILES.read_text().splitlines() if not line.startswith("#"))
    taps = [(float(row["delay"]) * 1e-9, 10 ** (float(row["power_db"]) / 10))
            for row in rows if row["profile"] == "TDLC300"]
    seconds = np.repeat(np.arange(symbols), 12) * 15 / 14 / SPACING_HZ
    hz = (np.tile(np.arange(12), symbols) + np.repeat([0, 600], 6 * symbols)) * SPACING_HZ
    covariance = sum(power * np.exp(-2j * np.pi * delay * np.subtract.outer(hz, hz)) for delay, power in taps)
    covariance *= j0(2 * np.pi * DOPPLER_HZ * np.subtract.outer(seconds, seconds)) / sum(power for _, power in taps)
    powers, modes = np.linalg.eigh(covariance)
    strong = powers > 1e-5 * powers.sum()
    return (modes[:, strong] * np.sqrt(powers[strong])).T


def workload(symbols: int, snr_db: float) -> Callable[[int], int]:
    """A function that simulates that many trials and returns their block errors."""
    generator = np.random.Generator(np.random.SFC64(0))
    element = np.arange(12 * symbols)
    if symbols == 2:
        words = np.exp(1j * np.pi * np.outer([0, 1], element))
    else:
        words = np.exp(0.5j * np.pi * np.outer(range(4), element // 12 % 2))
    hops = np.repeat(np.eye(2), 6 * symbols, axis=0)
    correlators = np.hstack([word.conj()[:, None] * hops for word in words]).astype(np.complex64)
    # The SNR and each word are folded into the factor, which spares two passes over the batch.
    factors = [(fading_factor(symbols) * word * 10 ** (snr_db / 20)).astype(np.complex64) for word in words]
    adder = np.tile(np.repeat(np.eye(len(words), dtype=np.float32), 4, axis=0), (ANTENNAS, 1))

    def normals(rows: int, columns: int) -> Any:
        return generator.standard_normal((rows, 2 * columns), np.float32).view(np.complex64)

    def simulate(trials: int) -> int:
        errors = 0
        for sent, count in enumerate(generator.multinomial(trials, [1 / len(words)] * len(words))):
            received = normals(ANTENNAS * count, len(element))
            received += normals(ANTENNAS * count, len(factors[sent])) @ factors[sent]
            energies = np.square((received @ correlators).view(np.float32)).reshape(count, -1) @ adder
            errors += int(np.count_nonzero(energies.argmax(axis=1) != sent))
        return errors

    return simulate


def trials_per_second(symbols: int, snr_db: float) -> float:
    """At the best of three batch sizes."""
    simulate = workload(symbols, snr_db)
    rates = []
    for batch in (512, 2048, 8192) * 2:
        start, trials = time.perf_counter(), 0
        while time.perf_counter() - start < 0.25:
            simulate(batch)
            trials += batch
        rates.append(trials / (time.perf_counter() - start))
    return max(rates)
