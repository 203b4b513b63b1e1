"""`pucchsim papr` as a user runs it."""
import csv
import json
import signal
import subprocess

import numpy as np
import pytest

from conftest import PROGRAM, ROOT

PUSCH = "signal: {type: pusch, prbs: 2, symbols: 4, group: random}\npapr: {trials: 200, nfft: 256}\n"
MIMO = ("signal: {type: pusch, waveform: cp-ofdm, prbs: 2, symbols: 4}\npapr: {trials: 200, nfft: 256}\n"
        "mimo: {reference: dmrs-type1, precoder: random, antennas: 2}\n")
AMPLIFIER = ("carrier: {prbs: 11, scs_khz: 30}\n"
             "amplifier: {model: rapp, saturation_dbm: 26, backoff_db: [2, 5], trials: 16}\n")


def measure(pucchsim, text, *flags):
    return pucchsim.json("papr", pucchsim.write("s.yaml", text), "--no-plot", *flags)


@pytest.mark.parametrize("kind, symbols", [("pucch0", {"data": 1}), ("pucch1", {"data": 7, "reference": 7})])
def test_pucch_has_the_papr_of_its_sequence(pucchsim, kind, symbols):
    row = pucchsim.json("seq", "stats", "lte-12", "--fdss", 0.2)["sets"][0]["sequences"][5]
    text = f"signal: {{type: {kind}, sequences: lte-12, group: 5, fdss: 0.2}}\nsnr_db: 0\n"
    curve = measure(pucchsim, text, "--set", "papr.trials=50")["curves"][0]
    assert {name: curve[name]["symbols"] / 50 for name in ("data", "reference") if name in curve} == symbols
    assert curve["data"]["papr_db"]["largest"] == pytest.approx(row["papr_db"], abs=0.001)
    assert curve["data"]["cm_db"]["value"] == pytest.approx(row["cm_db"], abs=1e-4)
    assert curve["sequences"]["papr_db"][5] == pytest.approx(row["papr_db"], abs=1e-5)
    assert (pucchsim.folder / "results/runs/s-papr/result.json").exists()


def test_a_negative_sr_is_not_counted(pucchsim):
    curve = measure(pucchsim, "signal: {type: pucch0, bits: 0, sr: random}\npapr: {trials: 400}\n")["curves"][0]
    assert abs(curve["data"]["symbols"] - 200) < 4.5 * 10


def test_the_amplifier_agrees_with_a_plain_model(pucchsim):
    """One fixed DMRS symbol at the edge of a 5 MHz channel, so nothing is random."""
    text = ("carrier: {prbs: 25}\nsignal: {type: pusch, prbs: 8, symbols: 2, fdss: 0.28, group: 11}\n"
            "papr: {trials: 16}\namplifier: {model: rapp, smoothness: 3, backoff_db: 1.5, symbols: reference, "
            "window: 1, trials: 16, saturation_dbm: 26}\n")
    point = measure(pucchsim, text)["curves"][0]["amplifier"]["points"][0]
    sent = np.array(pucchsim.json("grid", "s.yaml")["symbols"][0]) @ [1, 1j]
    size, prefix = 4096, 288
    time = (np.arange(size + 2 * prefix) - prefix) / size
    tones = np.exp(2j * np.pi * np.outer(time, np.arange(96) - 150)) / np.sqrt(96)
    rise = np.sin(np.pi / 2 * (np.arange(prefix) + 0.5) / prefix) ** 2
    x = tones @ sent * np.r_[rise, np.ones(size), rise[::-1]] * 10 ** (-point["input_backoff_db"] / 20)
    y = x / (1 + abs(x) ** 6) ** (1 / 6)
    useful = slice(prefix, prefix + size)
    assert -10 * np.log10(np.mean(abs(y[useful]) ** 2)) == pytest.approx(1.5, abs=0.002)

    power, mhz = abs(np.fft.fft(y, 1 << 16)) ** 2, np.fft.fftfreq(1 << 16, 1 / (0.015 * size))
    below, wanted, above = (power[abs(mhz - centre) < 4.515 / 2].sum() for centre in (-5, 0, 5))
    assert point["aclr_db"]["value"] == pytest.approx(10 * np.log10(wanted / max(below, above)), abs=0.02)

    # The mask's filters slide away from the nearer edge, at -2.5 MHz. The output is 24.5 dBm.
    margins = [limit - 24.5 - 10 * np.log10(power[abs(2.5 + mhz + near + width / 2) < width / 2].sum() / power.sum())
               for start, end, width, limit in ((0, 1, 0.05, -13), (1, 5, 1, -10), (5, 6, 1, -13), (6, 10, 1, -25))
               for near in np.linspace(start, end - width, 96)]
    assert point["mask_margin_db"]["value"] == pytest.approx(min(margins), abs=0.1)

    prbs = (abs(np.fft.fft(y[useful])[np.arange(300) - 150]) ** 2).reshape(25, 12).sum(axis=1)
    limits = np.maximum(20 * np.log10(0.175) - 3 - 5 * np.arange(17) / 8, -25 - 10 * np.log10(25 / 8))
    assert point["inband_margin_db"]["value"] == pytest.approx(
        min(limits - 10 * np.log10(prbs[8:] / prbs[:8].mean())), abs=0.02)

    window = 1 - 0.56 * np.cos(2 * np.pi * np.arange(96) / 96)
    ideal, received = (sent / window)[::2], (y[useful] @ tones[useful].conj() / window)[::2]
    error = received * np.vdot(ideal, ideal) / np.vdot(ideal, received) - ideal
    assert point["evm_percent"]["value"] == pytest.approx(100 * np.linalg.norm(error) / np.linalg.norm(ideal), rel=1e-3)


@pytest.mark.parametrize("text", [PUSCH + AMPLIFIER, MIMO + AMPLIFIER], ids=["pusch", "mimo"])
def test_a_result_depends_on_the_seed_alone_and_repeats_itself(pucchsim, text):
    first = measure(pucchsim, text, "--threads", 1, "-o", "out")
    assert pucchsim.json("papr", "out/result.json", "--no-plot", "--threads", 3, "-o", "out") == first
    assert [json.loads(path.read_text()) for path in pucchsim.folder.glob("out/previous/*/result.json")] == [first]
    assert measure(pucchsim, text, "--set", "seed=2")["curves"] != first["curves"]


def test_the_table_the_csv_and_the_figures(pucchsim):
    cases = "cases: {'=$x_{ <b>': {}, plain: {mimo.reference: none, signal.fdss: 0.1, signal.sequences: nr-type1}}\n"
    done = pucchsim("papr", pucchsim.write("s.yaml", MIMO + AMPLIFIER + cases), "-o", "out")
    assert "warning" not in done.stderr
    out = pucchsim.folder / "out"
    assert {path.stem for path in out.glob("*.png")} == {
        "overview", "papr", "sample_power", "summary", "fluctuation", "sequences", "imbalance", "amplifier"}
    aclr = json.loads((out / "result.json").read_text())["curves"][0]["amplifier"]["points"][1]["aclr_db"]
    assert f"{aclr['value']:.2f} [{aclr['low']:.2f}, {aclr['high']:.2f}]" in done.stdout
    rows = list(csv.reader((out / "result.csv").open()))
    assert ["'=$x_{ <b>", "amplifier.points.aclr_db", "5.0", *map(str, aclr.values())] in [row[:6] for row in rows]
    pucchsim("plot", out, "-o", "report.html")
    report = (pucchsim.folder / "report.html").read_text()
    assert "=$x_{ &lt;b&gt;" in report and f"{aclr['value']:.2f}" in report


def test_an_interrupt_keeps_what_was_done(pucchsim):
    pucchsim.write("s.yaml", "signal: {type: pucch1}\nsweep: {papr.trials: [16, 1e9]}\n")
    with subprocess.Popen([PROGRAM, "papr", "s.yaml", "-o", "out"], cwd=pucchsim.folder, text=True,
                          stdout=subprocess.DEVNULL, stderr=subprocess.PIPE) as process:
        next(line for line in process.stderr if "curve 2/2" in line)
        process.send_signal(signal.SIGINT)
        assert "partial" in process.stderr.read()
        assert process.wait() == 130
    result = json.loads((pucchsim.folder / "out/result.json").read_text())
    first, second = (curve["trials"] for curve in result["curves"])
    assert result["partial"] and first == 16 and 0 < second < 1e9


@pytest.mark.parametrize("text, setting, words", [
    (PUSCH, "papr.nfft=128", "papr.nfft: 128 would miss the peaks of 24 subcarriers"),
    (PUSCH, "mimo.reference=csi-rs", "applies only to pusch with waveform: cp-ofdm"),
    (PUSCH, "amplifier.smoothness=3", "applies only to amplifier.model: rapp"),
    (PUSCH + AMPLIFIER, "carrier.prbs=275", "Allowed at 30 kHz: up to 273"),
    (PUSCH + AMPLIFIER, "carrier.scs_khz=120", "120 has no FR1 channel"),
    (MIMO, "mimo.ports=[0, 8]", "8 is not a port of this DMRS type. Allowed: 0 to 7"),
    (MIMO, "mimo.ports=[0.5]", "whole numbers"),
    (MIMO + "signal.dmrs_additional: 2\n", "mimo.ports=[0, 4]", "signal.dmrs_additional: 0 or 1"),
    (MIMO, "signal.sequences=zc", "signal.sequences: mimo.reference sends"),
    (MIMO, "mimo.csi_sequences=per-group", "applies only to mimo.reference: csi-rs"),
    ("signal: {type: pucch0}\n" + AMPLIFIER, "amplifier.symbols=reference", "pucch0 has no reference symbols"),
    ("signal: {type: pucch0, bits: 0}\n", "signal.sr=negative", "sends nothing"),
])
def test_bad_input_is_refused_before_anything_is_written(pucchsim, text, setting, words):
    assert words in pucchsim("papr", pucchsim.write("s.yaml", text), "--set", setting, status=2).stderr
    assert not (pucchsim.folder / "results").exists()


def test_run_warns_of_the_sections_of_papr_and_otherwise_leaves_them_out(pucchsim):
    link = "signal: {type: pucch0}\nsnr_db: 0\nstop: {trials: 100}\n"
    assert not {"papr", "mimo", "amplifier"} & set(pucchsim.json("check", pucchsim.write("link.yaml", link)))
    done = pucchsim("run", pucchsim.write("both.yaml", link + AMPLIFIER), "--no-plot")
    assert "amplifier: only `papr`, `coverage` and `compare` use this section" in done.stderr
    assert "snr_db" in pucchsim("run", pucchsim.write("s.yaml", PUSCH), status=2).stderr


def test_the_picked_roots_are_the_best_thirty(pucchsim):
    result = pucchsim.json("papr", ROOT / "scenarios/papr/zc-roots.yaml", "--no-plot", "--set", "papr.trials=16")
    every, _, picked = (sorted(curve["sequences"]["papr_db"]) for curve in result["curves"])
    assert picked == pytest.approx(every[:30], abs=1e-5)
