"""Figures against a swept key, and the flags that shape a figure."""
import json
import sys

import pytest
from PIL import Image

from conftest import ROOT, Program, sets

sys.path.insert(0, str(ROOT))
from plot import cli, curves  # noqa: E402

SWEEP = """
signal: {type: pucch0, bits: 2, symbols: 1}
channel: {model: flat}
interferers: [{signal: {n_id: random}}]
receiver: {dtx_to_ack: off}
snr_db: "-10:4:18"
stop: {trials: 2000}
sweep: {interferers.sir_db: [10, 1, 30], channel.rx_antennas: [2, 4]}
"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    program = Program(tmp_path_factory.mktemp("sweeps"))
    file = program.write("sweep.yaml", SWEEP)
    alone = ["sweep=", "interferers.0.sir_db=20"]
    for name, settings in {"wide": [], "single": ["snr_db=0"], "two": [*alone, "channel.rx_antennas=2"],
                           "four": [*alone, "channel.rx_antennas=4"]}.items():
        program("run", file, "--no-plot", "-o", name, *sets(*settings))
    return program.folder


@pytest.fixture
def plot(folder, monkeypatch):
    """Runs the plotting package's command line, and returns the figure that it would have saved."""
    monkeypatch.chdir(folder)
    drawn = []
    monkeypatch.setattr(cli, "render", lambda figure, *_, **__: drawn.append(figure) or b"")

    def call(*words):
        assert cli.main([*words, "--output=figure.png"]) == 0
        return drawn[-1]
    return call


def stored(folder, name):
    return json.loads((folder / name / "result.json").read_text())["curves"]


def legend(figure):
    return [text.get_text() for text in figure.legends[0].get_texts() if text.get_text() != curves.BOUND_LABEL]


def lines(figure):
    return [bars.lines[0] for bars in figure.axes[0].containers]


def test_a_sweep_at_one_snr_is_drawn_against_its_key(plot, folder):
    figure = plot("single")
    rates = [curve["points"][0]["metrics"]["ber"]["value"] for curve in stored(folder, "single")]
    assert (figure.axes[0].get_xlabel(), figure.axes[0].get_title()) == ("SIR (dB)", "SNR 0 dB")
    assert legend(figure) == ["rx_antennas=2", "rx_antennas=4"]
    assert lines(figure)[0].get_xydata().tolist() == [[1, rates[2]], [10, rates[0]], [30, rates[4]]]
    assert plot("single", "--x=snr_db").axes[0].get_xlabel() == "SNR (dB)"
    assert plot("single", "--x=rx_antennas").axes[0].get_xlabel() == "Receive antennas"


def test_the_snr_needed_is_that_of_the_result_and_a_missed_target_is_marked(plot, folder):
    figure = plot("wide", "--figure=required_snr_bler", "--labels=two,four")
    needed = [curve["required_snr_db"]["bler"]["value"] for curve in stored(folder, "wide")]
    assert needed[2] is None
    assert lines(figure)[0].get_xydata().tolist()[1:] == [[10, needed[0]], [30, needed[4]]]
    assert legend(figure) == ["two", "four", "needs more than this SNR"]


def test_colour_follows_one_axis_and_dashes_the_other(plot):
    drawn = lines(plot("wide", "--figure=bler"))
    colours = [line.get_color() for line in drawn]
    assert colours[::2] == colours[1::2] and len(set(colours)) == 3
    assert [line.get_linestyle() for line in drawn] == ["-", "--"] * 3


def test_two_runs_are_named_by_what_differs_and_can_be_drawn_against_it(plot, folder):
    assert legend(plot("two", "four")) == ["rx_antennas=2", "rx_antennas=4"]
    assert legend(plot("two", "two/result.json", "--labels=_a,\"$b, c$\"")) == ["_a", r"\$b, c\$"]
    needed = [stored(folder, name)[0]["required_snr_db"]["ber"]["value"] for name in ("two", "four")]
    assert lines(plot("four", "two", "--x=rx_antennas"))[0].get_xydata().tolist() == [[2, needed[0]], [4, needed[1]]]


def test_only_takes_numbers_whole(plot):
    assert legend(plot("wide", "--only=SIR_db=1")) == ["sir_db=1, rx_antennas=2", "sir_db=1, rx_antennas=4"]
    assert legend(plot("wide", "--only=30*=4", "--only==10*=2")) == ["sir_db=10, rx_antennas=2",
                                                                     "sir_db=30, rx_antennas=4"]


def test_our_csv_files_and_a_paper_are_laid_over_a_figure_against_a_key(plot, folder, capsys):
    for words in (["single", "single/result.csv", "--figure=ber"], ["wide", "wide/summary.csv", "--x=sir_db"]):
        own, _, read, _ = (line.get_xydata().tolist()[-2:] for line in lines(plot(*words)))
        assert own == read
    (folder / "paper.csv").write_text("SIR (dB),bler_snr_db\n12,4\n9,5.5\n")
    figure = plot("wide", "paper.csv", "--figure=required_snr_bler")
    assert lines(figure)[-1].get_xydata().tolist() == [[9, 5.5], [12, 4]] and "paper" in legend(figure)
    assert "warning" not in capsys.readouterr().err
    assert "paper" not in legend(plot("wide", "paper.csv", "--figure=bler"))
    assert "paper.csv has no values for the figure 'bler'" in capsys.readouterr().err


def test_one_error_does_not_stretch_the_axis(plot, folder):
    (folder / "few.csv").write_text("snr_db,metric,value,low,high\n0,ber,0.1,0.09,0.11\n4,ber,1e-4,2.5e-6,5.6e-4\n")
    assert plot("few.csv").axes[0].get_ylim()[0] == pytest.approx(5e-5)


def test_title_limits_and_size(plot, folder):
    figure = plot("two", "--figure=ber", "--title=A $title$", "--xlim=-8:", "--ylim=1e-3:0.5")
    assert figure.texts[0].get_text() == r"A \$title\$"
    assert figure.axes[0].get_xlim()[0] == -8 and figure.axes[0].get_ylim() == (1e-3, 0.5)
    Program(folder)("plot", "wide", "--figure", "ber", "--only", "=30", "--labels", "a,b", "--x", "snr_db",
                    "--title", "T", "--xlim", "-8:0", "--ylim", "1e-3:1", "--size", "4x3", "-o", "sized.png")
    assert Image.open(folder / "sized.png").size == (600, 450)


@pytest.mark.parametrize("flag, words", [
    ("--x=doppler_hz", "choose from snr_db, interferers.sir_db"), ("--only=7", "no curve's label"),
    ("--labels=a", "each of the 6 lines"), ("--xlim=3", "FROM:TO"), ("--xlim=3:1", "below TO"),
    ("--ylim=0:1", "logarithmic"), ("--size=800x600", "inches"), ("--size=2x2", "legend does not fit"),
])
def test_a_wrong_flag_is_named(folder, capsys, flag, words):
    assert cli.main([str(folder / "wide"), "--figure=ber", flag]) == 2
    assert words in capsys.readouterr().err


def test_each_user_has_a_line(plot, folder):
    Program(folder)("run", "sweep.yaml", "--no-plot", "-o", "users", *sets(
        "sweep=", "interferers=[]", "snr_db=[-8, -6]", "users=[{power_db: 3, signal: {cyclic_shift: 1}}]"))
    figure = plot("users", "--figure=users")
    assert legend(figure) == ["wanted user", "users.0"]
    assert lines(figure)[1].get_ydata().tolist() == [point["users"][0]["metrics"]["bler"]["value"]
                                                     for point in stored(folder, "users")[0]["points"]]


def test_a_run_of_very_many_curves_says_why_it_draws_none(pucchsim):
    file = pucchsim.write("many.yaml", 'signal: {type: pucch0}\nreceiver: {dtx_to_ack: off}\nsnr_db: -9\n'
                                       'stop: {trials: 16}\nsweep: {channel.loss_db: "0:0.01:2.5"}')
    assert "251 curves are too many" in pucchsim("run", file, "-o", "out").stderr
    assert not list(pucchsim.folder.glob("out/*.png"))
