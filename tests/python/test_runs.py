"""run, compare and their results."""
import json
import os
import signal
import sys
import threading
from pathlib import Path

import matplotlib
import numpy as np
import pytest
from PIL import Image

from conftest import FORMAT0, ROOT, command, command_json, correlate

import pucchsim


@pytest.fixture
def file():
    Path("mine.yaml").write_text(json.dumps(FORMAT0))
    return Path("mine.yaml")


def test_run_gives_the_result_of_the_command_line(file):
    expected = command_json("run", file, "--set", "channel.rx_antennas=4", "--set", "interferers=[{sir_db: 3}]")
    settings = {"channel.rx_antennas": np.int64(4), "interferers": [{"sir_db": 3}]}
    assert pucchsim.run(file, set=settings).to_dict() == expected
    assert pucchsim.run({**FORMAT0, "name": "mine"}, settings, threads=1).curves == expected["curves"]
    assert pucchsim.run("out/result.json").curves == pucchsim.load("out").curves == expected["curves"]
    pucchsim.run(file, settings).save("saved", figures=False)
    tables = [table.name for table in Path("out").glob("*.csv")]
    assert tables and all(Path("saved", name).read_text() == Path("out", name).read_text() for name in tables)


def test_coverage_gives_the_result_of_the_command_line(tmp_path):
    file = ROOT / "scenarios/first.yaml"
    settings = {"stop.trials": 2000, "amplifier.saturation_dbm": 26, "amplifier.trials": 16}
    expected = command_json("coverage", file, "--metric=ber", *(f"--set={k}={v}" for k, v in settings.items()))
    result = pucchsim.coverage(file, settings, metric="ber")
    assert result.to_dict() == expected and result.coverage["summary"] in repr(result)
    assert result.curves[2]["coverage"]["net_gain_db"]["low"] > 6  # of four antennas over one
    result.save(tmp_path / "out", figures=False)
    assert "coupling_loss_db" in (tmp_path / "out/summary.csv").read_text()
    assert pucchsim.load(tmp_path / "out").coverage == result.coverage


def test_compare_gives_the_result_of_the_command_line():
    file, settings = ROOT / "scenarios/compare.yaml", {"stop.trials": 4000}
    expected = command_json("compare", file, "--sets", "lte-12,nr-type1-12", "--metric=bler", "--set=stop.trials=4000")
    assert pucchsim.compare(file, ["lte-12", "nr-type1-12"], settings, metric="bler").to_dict() == expected
    sets = {"LTE": "lte-12", "mine": pucchsim.sequences("nr-type1-12")}
    named = pucchsim.compare(file, sets, settings, metric="bler")
    assert [curve["label"] for curve in named.curves] == ["LTE", "mine"]
    assert [curve["points"] for curve in named.curves] == [curve["points"] for curve in expected["curves"]]
    assert "LTE" in named._repr_html_() and (named.save("named") / "report.html").exists()


def test_a_set_may_be_an_array_and_stays_in_the_result():
    rows = pucchsim.sequences("lte-12")
    assert rows.shape == (30, 12) and pucchsim.measure(rows) == pucchsim.measure("lte-12")
    assert pucchsim.measure(3 * rows)["papr_db"]["max"] == pytest.approx(4.09, abs=0.005)
    result = pucchsim.run(FORMAT0, {"signal.sequences": rows})
    assert result.curves[0]["points"] == pucchsim.run(FORMAT0, {"signal.sequences": "lte-12"}).curves[0]["points"]
    assert pucchsim.run(result.save("kept", figures=False) / "result.json").curves == result.curves


def test_an_error_has_the_message_of_the_command_line(file):
    for key, value in (("channel.rx_antenas", 4), ("channel.rx_antennas", 0), ("channel.model", "TDL-Z")):
        with pytest.raises(pucchsim.InputError) as caught:
            pucchsim.run(file, {key: value})
        assert command("run", file, "--set", f"{key}={value}").stderr == f"error: {caught.value}\n"


@pytest.mark.parametrize("act, message", [
    (lambda: pucchsim.run("absent.yaml"), "absent.yaml"),
    (lambda: pucchsim.run(3), "a path or a dict"),
    (lambda: pucchsim.run(FORMAT0, ["seed=2"]), "set: expected a dict"),
    (lambda: pucchsim.run(FORMAT0, {"snr_db": float("nan")}), "snr_db"),
    (lambda: pucchsim.run(FORMAT0, threads=0), "threads: 0"),
    (lambda: pucchsim.run(FORMAT0, receiver="optimun"), "optimum"),
    (lambda: pucchsim.measure(np.array([[1, 3, -1, -3]])), "table of phi"),
    (lambda: pucchsim.measure(np.zeros((2, 12), complex)), "all zeros"),
    (lambda: pucchsim.compare(FORMAT0, {"lte": np.ones((30, 12), complex), "b": "lte-12"}), "lte is a built-in set"),
    (lambda: pucchsim.run(FORMAT0).plot("nothing"), "no figure 'nothing'"),
    (lambda: pucchsim.run(FORMAT0).plot(size=3), "size: expected two numbers"),
])
def test_bad_input_is_named(act, message):
    with pytest.raises(pucchsim.InputError, match=message):
        act()


def test_text_stays_text_and_the_figures_leave_matplotlib_alone():
    labels = ["NA", "007", "<b>$x^$ é: #", "-3 dB", "=1+1", "'=2"]
    before = matplotlib.rcParams["axes.grid"], matplotlib.rcParams["savefig.dpi"]
    result = pucchsim.run({**FORMAT0, "cases": {label: {"seed": n} for n, label in enumerate(labels)}})
    frame = result.to_frame()
    assert list(frame["label"].unique()) == list(frame["case"].unique()) == labels
    assert frame[frame["metric"] == "ber"]["value"].iloc[0] == result.curves[0]["points"][0]["metrics"]["ber"]["value"]
    assert "&lt;b&gt;" in result._repr_html_() and labels[2] in repr(result)
    assert result.plot("ber")._repr_png_().startswith(b"\x89PNG")
    assert (matplotlib.rcParams["axes.grid"], matplotlib.rcParams["savefig.dpi"]) == before


def legend(figure):
    return [text.get_text() for text in figure.legends[0].get_texts()]


SWEEP = {**FORMAT0, "receiver": {"dtx_to_ack": "off"}, "snr_db": -6, "sweep": {"channel.rx_antennas": [1, 2]}}


def test_a_sweep_under_given_receivers_is_drawn_against_its_key():
    result = pucchsim.run(SWEEP, receiver={"plain": "correlation", "ML, told": "optimum"})
    figure = result.plot("ber", x="rx_antennas")
    assert legend(figure) == ["plain", "ML, told"]
    rates = [curve["points"][0]["metrics"]["ber"]["value"] for curve in result.curves]
    assert figure.axes[0].containers[1].lines[0].get_xydata().tolist() == [[1, rates[2]], [2, rates[3]]]
    cases = pucchsim.run({**SWEEP, "cases": {"a, b": {}, "c": {"seed": 2}}}, receiver="optimum")
    assert legend(cases.plot("ber", x="rx_antennas")) == ["optimum, a, b", "optimum, c"]


def test_the_label_of_a_compared_set_may_hold_a_comma():
    result = pucchsim.compare(SWEEP, {"NR, short": "nr-type1-12", "LTE": "lte-12"})
    assert legend(result.plot("ber", x="rx_antennas")) == ["NR, short", "LTE"]
    assert not any("NR" in ranking["label"] for ranking in result.to_dict()["rankings"])


def test_a_saved_figure_has_the_fonts_of_the_command_line():
    pucchsim.run(FORMAT0).plot("ber").savefig("ber.pdf")
    content = Path("ber.pdf").read_bytes()
    assert b"/CIDFontType2" in content and b"/Type3" not in content  # which publishers refuse


def test_plot_takes_the_options_of_the_command():
    first, second = (pucchsim.run(FORMAT0, {"channel.rx_antennas": count}) for count in (1, 2))
    first.save("first", figures=False)
    second.save("second", figures=False)
    Path("paper.csv").write_text("snr_db,ber\n-4,0.2\n0,0.05\n")
    figure = first.plot("ber", beside=[second, "paper.csv"], labels=["one, alone", "two", "paper"], title="T",
                        xlim=(-5, None), ylim=(1e-3, 1), size=(3.5, 3), output="python.png")
    done = command("plot", "first", "second", "paper.csv", "--figure=ber", '--labels="one, alone",two,paper',
                   "--title=T", "--xlim=-5:", "--ylim=1e-3:1", "--size=3.5x3", "-o", "command.png")
    assert done.returncode == 0, done.stderr
    assert legend(figure) == ["one, alone", "two", "paper"] and figure.axes[0].get_ylim() == (1e-3, 1)
    figure.savefig("saved.png")
    assert Image.open("saved.png").size == Image.open("python.png").size == Image.open("command.png").size == (525, 450)
    first.plot(output="report.html")
    assert "<h1>scenario</h1>" in Path("report.html").read_text()


def test_a_result_of_papr_is_loaded():
    Path("s.yaml").write_text("signal: {type: pusch}\npapr: {trials: 200}\nsweep: {signal.modulation: [qpsk, 16qam]}")
    expected = command_json("papr", "s.yaml")
    result = pucchsim.load("out")
    assert result.to_dict() == expected and "16qam: largest PAPR" in repr(result)
    rows = result.to_frame().query("figure == 'data.cm_db'")
    assert rows["value"].tolist() == [curve["data"]["cm_db"]["value"] for curve in expected["curves"]]
    assert rows["signal.modulation"].tolist() == ["qpsk", "16qam"]
    assert legend(result.plot("papr", only="qpsk"))[0] == "qpsk" and "Envelope" in result._repr_html_()
    assert (result.save("copy", figures=False) / "result.csv").read_bytes() == Path("out/result.csv").read_bytes()
    del expected["curves"]
    Path("damaged.json").write_text(json.dumps(expected))
    with pytest.raises(pucchsim.InputError, match="damaged"):
        pucchsim.load("damaged.json")


def test_a_comparison_without_a_summary_is_printed():
    content = pucchsim.compare(FORMAT0, ["lte-12", "nr-type1-12"]).to_dict()
    del content["rankings"][0]["summary"]
    Path("old.json").write_text(json.dumps(content))
    assert "nr-type1-12" in repr(pucchsim.load("old.json"))


def test_saving_keeps_an_earlier_result():
    first = pucchsim.run(FORMAT0)
    first.save("folder", figures=False)
    pucchsim.run(FORMAT0, {"seed": 2}).save("folder", figures=False)
    assert pucchsim.load(*Path("folder/previous").iterdir()).curves == first.curves != pucchsim.load("folder").curves


@pytest.mark.parametrize("receiver", [None, correlate])
def test_ctrl_c_ends_a_run_and_keeps_its_counts(receiver):
    under_way = threading.Event()
    presser = threading.Thread(target=lambda: under_way.wait() and os.kill(os.getpid(), signal.SIGINT), daemon=True)
    presser.start()
    with pytest.raises(pucchsim.Interrupted) as caught:
        pucchsim.run(FORMAT0, {"stop.trials": 1e12, "receiver.dtx_to_ack": "off"}, receiver=receiver,
                     progress=lambda *_: under_way.is_set() or threading.Timer(0.05, under_way.set).start())
    assert caught.value.result.partial and caught.value.result.curves[0]["points"][0]["trials"] > 0
    assert not pucchsim.run(FORMAT0).partial


def test_a_run_releases_the_gil_and_shows_its_progress(capsys):
    go, turns = threading.Event(), []
    other = threading.Thread(target=lambda: go.wait() and turns.append("other"))
    other.start()
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1000)  # so the other thread runs only if the GIL is given up
    try:
        pucchsim.run(FORMAT0, {"stop.trials": 3e6}, progress=lambda *_: go.set() or turns.append("run"))
    finally:
        sys.setswitchinterval(interval)
    assert "other" in turns[:-1]
    pucchsim.run(FORMAT0, progress=True)
    assert "%" in capsys.readouterr().err
