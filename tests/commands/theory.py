"""Closed forms, and the check of a measured figure against one."""
import csv
import math
from pathlib import Path

import numpy as np
from scipy import special, stats

# One false alarm in 150 000 checks.
SIGMAS = 4.5


def linear(db):
    return 10 ** (db / 10)


def deviation(metric):
    return (metric["high"] - metric["low"]) / (2 * 1.96)


def assert_fits(metric, truth):
    """Also makes sure that the sample is large enough for the check to mean something."""
    assert SIGMAS * deviation(metric) < 0.35 * truth, metric
    assert abs(metric["value"] - truth) <= SIGMAS * deviation(metric), (metric, truth)


def assert_agree(a, b):
    assert deviation(a) < 0.08 * a["value"], a
    assert abs(a["value"] - b["value"]) <= SIGMAS * math.hypot(deviation(a), deviation(b)), (a, b)


def assert_holds_target(metric, target):
    """The interval includes the error of the calibration."""
    assert abs(metric["value"] - target) < SIGMAS * deviation(metric) < 0.3 * target, metric


def q(x):
    return stats.norm.sf(x)


def diversity(p, branches):
    """The error rate of square-law or maximum-ratio combining, from that of one Rayleigh branch (Proakis 14.4)."""
    return p ** branches * sum(special.comb(branches - 1 + k, k) * (1 - p) ** k for k in range(branches))


def mrc_bpsk(snr, branches):
    return diversity((1 - math.sqrt(snr / (1 + snr))) / 2, branches)


def square_law(snr, branches):
    return diversity(1 / (2 + snr), branches)


def profile_rows(name):
    lines = (Path(__file__).resolve().parents[2] / "channels/tables/profiles.csv").read_text().splitlines()
    return [row for row in csv.DictReader(line for line in lines if line[0] != "#") if row["profile"] == name]


def profile(name):
    """Delays in seconds, and powers that add up to 1."""
    rows = profile_rows(name)
    powers = np.array([linear(float(row["power_db"])) for row in rows])
    return np.array([float(row["delay"]) * 1e-9 for row in rows]), powers / powers.sum()


def frequency_covariance(name, subcarriers, scs_hz):
    delays, powers = profile(name)
    steering = np.exp(-2j * np.pi * np.outer(np.arange(subcarriers) * scs_hz, delays))
    return (steering * powers) @ steering.conj().T
