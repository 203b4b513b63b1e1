"""The examples and the manual page."""
import json
import re
from pathlib import Path

from conftest import ROOT, command, python


def test_the_sweep_ends_in_a_figure():
    printed = python(ROOT / "examples/python/sweep.py")
    needed = [float(snr) for snr in re.findall(r"ack_missed = 0.01 at (\S+) dB", printed)]
    assert len(needed) == 3 and needed[0] > needed[1] + 3 > needed[2] + 6  # each doubling gains more than its array
    assert Path("sweep.png").read_bytes().startswith(b"\x89PNG")


def test_the_learned_detector_lies_between_correlation_and_the_optimum():
    python(ROOT / "examples/python/learned_detector.py")
    curves = json.loads(Path("learned/result.json").read_text())["curves"]
    assert [curve["label"] for curve in curves] == ["correlation", "learned", "optimum"]
    for points in zip(*(curve["points"] for curve in curves)):
        correlation, learned, optimum = (point["metrics"]["ack_missed"] for point in points)
        assert optimum["low"] < learned["high"] < correlation["low"]
    assert Path("learned/ack_missed.png").exists()


def test_the_code_of_the_readme_gives_the_rates_of_the_command():
    assert command("init", "mine.yaml").returncode == 0
    block, = re.findall("```python\n(.*?)```", (ROOT / "README.md").read_text(), re.DOTALL)
    printed = python("-c", block + "print(result.to_frame().query('metric == \"ber\"').events.tolist())")
    plain = command("run", "mine.yaml", "--set", "channel.rx_antennas=4", "--no-plot", "--json")
    events = [point["metrics"]["ber"]["events"] for point in json.loads(plain.stdout)["curves"][0]["points"]]
    assert json.loads(printed.splitlines()[-1]) == events and Path("ber.pdf").read_bytes().startswith(b"%PDF")


def test_the_code_of_the_manual_runs():
    Path("mine.yaml").write_text("{signal: {type: pucch0, bits: 2}, snr_db: [-3, 0], stop: {trials: 500}, "
                                 "receiver: {dtx_to_ack: 0.2}}")
    blocks = re.findall("```python\n(.*?)```", (ROOT / "docs/python.md").read_text(), re.DOTALL)
    assert len(blocks) >= 4
    python("-c", "\n".join(blocks))
    assert command("plot", "folder").returncode == 0
