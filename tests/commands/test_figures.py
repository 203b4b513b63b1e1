"""What figures and tables say of their curves, labels in other scripts, and curves from elsewhere."""
import sys

import pytest
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.ttGlyphPen import TTGlyphPen

from conftest import ROOT

sys.path.insert(0, str(ROOT))
from plot import comparison, curves, documents, outside  # noqa: E402

SHORT = "signal: {type: pucch0}\nsnr_db: [-8, -4]\nstop: {trials: 1000}\n"
RARE = "\U00030EDD"  # a Chinese character that hardly any font has


def write_font(path):
    pen = TTGlyphPen(None)
    pen.moveTo((0, 0))
    pen.lineTo((900, 0))
    pen.lineTo((450, 900))
    pen.closePath()
    font = FontBuilder(1000)
    font.setupGlyphOrder([".notdef", "rare"])
    font.setupCharacterMap({ord(RARE): "rare"})
    font.setupGlyf({".notdef": TTGlyphPen(None).glyph(), "rare": pen.glyph()})
    font.setupHorizontalMetrics({".notdef": (1000, 0), "rare": (1000, 0)})
    font.setupHorizontalHeader(ascent=900, descent=-100)
    font.setupNameTable({"familyName": "Triangle", "styleName": "Regular", "psName": "Triangle"})
    font.setupOS2()
    font.setupPost()
    path.parent.mkdir(parents=True)
    font.save(path)


def test_a_label_gets_an_installed_font_or_a_warning(pucchsim):
    pucchsim.curves(SHORT + f"cases: {{{RARE}: {{}}}}")
    plot = ["plot", "out", "--figure", "ber", "-o", "ber.svg"]
    home = {"XDG_DATA_HOME": str(pucchsim.folder), "MPLCONFIGDIR": str(pucchsim.folder / "cache")}
    assert f"no installed font has {RARE}" in pucchsim(*plot, env=home).stderr
    write_font(pucchsim.folder / "fonts/triangle.ttf")
    assert pucchsim(*plot, env=home).stderr == "wrote ber.svg\n"
    assert '"#Triangle-' in (pucchsim.folder / "ber.svg").read_text()


@pytest.mark.parametrize("content", [
    b"snr_db,bler\n-8,0.5\n-4,0.15\n0,NaN\n", b"snr_db  bler\n-8 50%\n -4  15%\n",
    "Figure 3\r\nSNR (dB);BLER\r\n−8;0,5\r\n-4;1,5E-01\r\n;\r\n".encode("utf-16"),
])
def test_an_outside_curve_is_laid_over_the_result(pucchsim, content):
    pucchsim.curves(SHORT)
    (pucchsim.folder / "paper.csv").write_bytes(content)
    both = [documents.load(pucchsim.folder / "out"), outside.load(pucchsim.folder / "paper.csv")]
    figure = curves.figures(both)["bler"]()
    assert [text.get_text() for text in figure.legends[0].get_texts()] == ["scenario", "paper"]
    assert figure.axes[0].containers[1].lines[0].get_xydata().tolist() == [[-8, 0.5], [-4, 0.15]]


def test_plot_takes_outside_curves_and_names_what_is_wrong_with_one(pucchsim):
    pucchsim.curves(SHORT)
    pucchsim("plot", "out", pucchsim.write("paper.csv", "snr_db,bler\n-8,0.5\n"), "out/result.csv", "-o", "all.html")
    for text, words in (("-8,0.5\n", "headings"), ("snr_db,bler\n-8,50\n", "paper.csv:2: bler is 50"),
                        ("snr_db,bler\n-8,0,5\n", "decimal point"), ("snr_db,bler\nx,0.5\n", "'x' is not a number")):
        assert words in pucchsim("plot", "out", pucchsim.write("paper.csv", text), status=2).stderr


def test_the_report_does_not_give_another_user_the_papr_of_the_wanted_one(pucchsim):
    pucchsim.curves(SHORT + "receiver: {dtx_to_ack: off}\nusers: [{signal: {sequences: lte-12, prb: 3}}]")
    wanted, other = curves.tables([documents.load(pucchsim.folder / "out")])[0].rows
    assert (wanted[2:4], other[2:4]) == (["2.80", "0.78"], ["–", "–"])


def test_a_file_that_changed_between_two_runs_has_both_its_paprs_drawn(pucchsim):
    for run, name in (("old", "lte-12"), ("new", "nr-type1-12"), ("again", "nr-type1-12")):
        pucchsim.write("mine.csv", pucchsim("seq", "show", name, "--csv").stdout)
        pucchsim("run", pucchsim.write(f"{run}.yaml", SHORT + "signal.sequences: mine.csv"), "--no-plot", "-o", run)
    axes = curves.figures([documents.load(pucchsim.folder / run) for run in ("old", "new", "again")])["papr"]().axes[0]
    assert [label.get_text() for label in axes.get_yticklabels()] == ["mine.csv (old)", "mine.csv (new)"]
    largest = [bars.lines[2][0].get_segments()[0][1, 0] for bars in axes.containers[::2]]
    assert largest == pytest.approx([4.09, 2.80], abs=0.005)


def test_the_axes_of_a_roc_name_the_metrics_of_every_curve(pucchsim):
    pucchsim.curves(SHORT + "cases: {HARQ: {}, SR: {signal: {bits: 0, sr: random}}}")
    axes = curves.figures([documents.load(pucchsim.folder / "out")])["roc"]().axes[0]
    assert (axes.get_xlabel(), axes.get_ylabel()) == ("DTX to ACK, or False SR", "Missed ACK, or Missed SR")


def test_the_figure_of_compared_sets_says_which_case_it_shows(pucchsim):
    file = pucchsim.write("s.yaml", SHORT + "receiver: {dtx_to_ack: off}\nsweep: {signal.fdss: [0.28, 0]}")
    pucchsim("compare", file, "--sets", "lte-12,zc-12", "--no-plot", "-o", "out")
    figure = comparison.figures([documents.load(pucchsim.folder / "out")])["sets"]()
    assert [text.get_text() for text in figure.texts] == ["fdss=0.28"]
