"""`pucchsim coverage` as a user runs it."""
import csv
import json
import signal
import subprocess

import numpy as np
import pytest
from scipy.stats import norm

from conftest import PROGRAM, sets

QUICK = "amplifier: {saturation_dbm: 26, trials: 16}\n"
PUSCH = "signal: {type: pusch, prbs: 2, symbols: 4, group: random}\nsnr_db: '2:1:12'\nstop: {trials: 1000}\n" + QUICK
PUCCH = QUICK + ("receiver: {dtx_to_ack: off}\nsnr_db: '-20:1:6'\ntargets: {bler: 0.1, ack_missed: 0.1}\n"
                 "stop: {trials: 500}\n")


def cover(pucchsim, text, *flags):
    return pucchsim.json("coverage", pucchsim.write("s.yaml", text), "--no-plot", "-o", "out", *flags)


def figures(result, field):
    return [curve["coverage"][field]["value"] for curve in result["curves"]]


def test_the_coupling_loss_is_that_of_the_textbook(pucchsim):
    """QPSK in AWGN needs an energy per bit that no bandwidth changes, so the reach follows from the bit rate alone."""
    result = cover(pucchsim, PUSCH + "receiver: {estimator: ideal, noise_figure_db: 7}\n"
                   "sweep: {signal.prbs: [2, 8], carrier.scs_khz: [15, 30]}\n", *sets("amplifier.cap_dbm=10"))
    eb_n0_db = 10 * np.log10(norm.isf(0.01) ** 2 / 2)
    bit_rates = [2 * 12 * prbs * scs_hz for prbs in (2, 8) for scs_hz in (15e3, 30e3)]
    expected = 10 - (-174 + 7 + eb_n0_db + 10 * np.log10(bit_rates))
    for curve, loss_db in zip(result["curves"], expected):
        own = curve["coverage"]
        assert (own["limited_by"], own["power_dbm"]) == ("cap", {"value": 10, "low": 10, "high": 10})
        for field, value in (("coupling_loss_db", loss_db), ("net_gain_db", loss_db - expected[0])):
            assert abs(own[field]["value"] - value) <= own[field]["high"] - own[field]["low"] < 0.5
    assert "scs_khz=30 and 1 more: carrier.prbs: 52 is not the width of a channel" in " ".join(result["warnings"])


def test_every_format_has_a_coverage_by_its_own_metric(pucchsim):
    cases = ", ".join(f"F{n}: {{signal.type: pucch{n}}}" for n in range(5))
    result = cover(pucchsim, PUCCH + f"cases: {{{cases}, "
                   "twice: {signal: {type: pucch1, slots: 2, hopping: inter-slot}}}\n")
    metrics = [curve["coverage"]["metric"] for curve in result["curves"]]
    assert metrics == ["ack_missed"] * 2 + ["bler"] * 3 + ["ack_missed"]
    loss = figures(result, "coupling_loss_db")
    assert figures(result, "net_gain_db") == pytest.approx([db - loss[0] for db in loss])
    assert loss[0] + 6 < loss[1] < loss[5] and result["coverage"]["summary"].startswith("'twice' reaches furthest")
    assert "unlike the first curve's" in " ".join(result["coverage"]["caveats"])
    assert pucchsim.json("coverage", "out/result.json", "--no-plot", "--threads", 3) == result


def test_the_verdict_the_files_and_the_figures(pucchsim):
    cases = "cases: {'=$x_{ <b>': {}, bpsk: {signal.modulation: pi2bpsk}, deaf: {channel.loss_db: 20}}\n"
    done = pucchsim("coverage", pucchsim.write("s.yaml", PUSCH + cases), "-o", "out", "--no-plot")
    out = pucchsim.folder / "out"
    result = json.loads((out / "result.json").read_text())
    assert "warning" not in done.stderr and result["format_version"] == 2
    text = " ".join(done.stdout.split())
    assert text.startswith(result["coverage"]["summary"]) and "deaf: ber = 0.01 is not reached by 12 dB" in text
    gain = result["curves"][1]["coverage"]["net_gain_db"]
    assert gain["low"] < gain["value"] < gain["high"] and f"{gain['value']:+.2f} ±" in text
    rows = list(csv.DictReader((out / "summary.csv").open()))
    assert float(rows[1]["net_gain_low_db"]) == gain["low"]
    assert rows[2]["coupling_loss_db"] == "" and rows[2]["power_dbm"] == rows[0]["power_dbm"]
    pucchsim("plot", out, "--figure", "coverage", "-o", "both.pdf")
    pucchsim("plot", out, "-o", "report.html")
    report = (pucchsim.folder / "report.html").read_text()
    assert 'alt="run: net_gain"' in report and 'alt="run: coupling_loss"' in report
    assert "reaches furthest" in report and "=$x_{ &lt;b&gt;" in report and f"{gain['value']:+.2f} [" in report


def test_resume_takes_another_amplifier_without_a_trial(pucchsim):
    first = cover(pucchsim, PUSCH)
    done = pucchsim("coverage", "s.yaml", "--no-plot", "-o", "out", "--resume", "--json",
                    *sets("amplifier.cap_dbm=0", "receiver.noise_figure_db=8"))
    assert "\n0 trials in" in done.stderr
    assert figures(json.loads(done.stdout), "coupling_loss_db")[0] == pytest.approx(
        figures(first, "coupling_loss_db")[0] - figures(first, "power_dbm")[0] - 3)


def test_an_interrupted_search_keeps_the_counts(pucchsim):
    pucchsim.write("s.yaml", PUSCH)
    with subprocess.Popen([PROGRAM, "coverage", "s.yaml", "-o", "out", *sets("amplifier.trials=1e9")], text=True,
                          cwd=pucchsim.folder, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE) as process:
        next(line for line in process.stderr if "trials in" in line)
        process.send_signal(signal.SIGINT)
        assert "add --resume" in process.stderr.read() and process.wait() == 130
    assert json.loads((pucchsim.folder / "out/result.json").read_text())["partial"]
    assert cover(pucchsim, PUSCH, "--resume") == cover(pucchsim, PUSCH)


@pytest.mark.parametrize("settings, words", [
    (["carrier.scs_khz=120"], "the limits of FR2 are not modelled"),
    (["signal.fdss=0.28"], "for boosted QPSK, which allows up to 0.24"),
    (["signal.fdss=0.34", "signal.modulation=pi2bpsk"], "for pi/2-BPSK, which allows up to 0.33"),
    (["signal.fdss=0.12", "signal.modulation=16qam"], "which allows up to 0.11"),
    (["amplifier.window=0", "amplifier.aclr_limit_db=70"], "no power meets the limit on ACLR"),
    (["amplifier.saturation_dbm=calibrated", "amplifier.aclr_limit_db=31", "signal.prb=20"], "amplifier.cap_dbm=26"),
    (["snr_db=9:1:12"], "Add lower points"),
    (["signal.group=3"], "one sequence group"),
    (["interferers=[{sir_db: 20}]"], "gains power along with the user"),
])
def test_what_limits_the_answer_is_said(pucchsim, settings, words):
    result = cover(pucchsim, PUSCH, *sets("stop.trials=200", *settings))
    assert words in " ".join(result["warnings"] + result["coverage"]["caveats"])


@pytest.mark.parametrize("flags, words", [
    (sets("amplifier.model=none"), "gives no transmit power"),
    (sets("amplifier.symbols=data"), "DMRS and data together"),
    (["--metric", "ack_missed"], "Allowed: bler, ber"),
])
def test_bad_input_is_refused_before_anything_is_written(pucchsim, flags, words):
    assert words in pucchsim("coverage", pucchsim.write("s.yaml", PUSCH), *flags, status=2).stderr
    assert not (pucchsim.folder / "results").exists()


def test_check_takes_the_keys_of_coverage_and_run_warns_of_them(pucchsim):
    file = pucchsim.write("s.yaml", PUSCH + "receiver: {noise_figure_db: 7}\n")
    assert pucchsim("check", file).stderr == ""
    assert "noise_figure_db: only `coverage` uses this key" in pucchsim("run", file, "--no-plot").stderr
