"""What figures and tables say of their curves, labels in other scripts, and curves from elsewhere."""
import sys

import matplotlib
import pytest
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.ttGlyphPen import TTGlyphPen
from matplotlib.backends.backend_agg import FigureCanvasAgg

from conftest import ROOT, Program

sys.path.insert(0, str(ROOT))
from plot import comparison, curves, documents, frame, outside, style  # noqa: E402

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


@pytest.mark.parametrize("text", ["snr_db,bler\n-8,0.5\n#N/A,0.2\n", "snr_db;bler\n-8;0,5\n#WERT!;0,2\n",
                                  "bler,snr_db\n0.5,-8\n#DIV/0!,-4\n", "snr_db,bler\n-8,0.5\n-4,#N/A\n",
                                  "snr_db bler\n-8 0.5\n#N/A #N/A\n", "snr_db,bler\n-8,0.5\n####,0.2\n"])
def test_a_point_with_the_error_value_of_a_spreadsheet_is_refused(pucchsim, text):
    with pytest.raises(documents.InputError, match="paper.csv:3: '#.*error value"):
        outside.load(pucchsim.write("paper.csv", text))


def test_comments_and_gaps_in_an_outside_curve_are_passed_over(pucchsim):
    file = pucchsim.write("paper.csv", "snr_db,bler,ber\n# see p. 3, 4\n#-9,0.7,0.4\n#why?\n-8,0.5,0.3\n-4,#N/A,0.1\n")
    points = outside.load(file).content["curves"][0]["points"]
    assert [(point["snr_db"], *point["metrics"]) for point in points] == [(-8, "bler", "ber"), (-4, "ber")]


def test_labels_come_back_from_the_csv_files_as_they_were_written(pucchsim):
    pucchsim.curves(SHORT + "receiver: {dtx_to_ack: off}\ncases: {'-3 dB': {}, '=1+1': {}, \"'tis\": {}}")
    figure = curves.figures([outside.load(pucchsim.folder / "out/result.csv")])["ber"]()
    assert [text.get_text() for text in figure.legends[0].get_texts()] == ["-3 dB", "=1+1", "'tis"]


@pytest.fixture(scope="module")
def near_sets(tmp_path_factory):
    """A comparison of two sets with all but the same PAPR."""
    program = Program(tmp_path_factory.mktemp("near"))
    rows = program.sequences("nr-type1-12")
    rows[:, 0] *= 1.001
    program.write_sequences("near.csv", rows)
    file = program.write("s.yaml", "signal: {type: pucch0, bits: 2}\nchannel: {model: TDLC300-100, rx_antennas: 2}\n"
                         "interferers: [{sir_db: 9, signal: {n_id: random}}]\nreceiver: {dtx_to_ack: off}\n"
                         "snr_db: [0, 4, 8]\nstop: {trials: 2000}")
    program("compare", file, "--sets", "nr-type1-12,near.csv", "--metric", "bler", "--no-plot", "-o", "out")
    return documents.load(program.folder / "out")


def laid_out(draw, size):
    """The figure, once no label leaves it and no tick touches the next."""
    with matplotlib.rc_context(style.RC_PARAMS):
        figure = draw()
        frame.apply(figure, None, None, None, size)
        FigureCanvasAgg(figure).draw()
        for axes in figure.axes:
            for text in (axes.title, axes.xaxis.label, axes.yaxis.label):
                corners = text.get_window_extent().corners() if text.get_text() else []
                assert all(figure.bbox.padded(1).contains(*corner) for corner in corners), text
            low, high = axes.get_xlim()
            ticks = [tick.get_window_extent() for tick in axes.get_xticklabels()
                     if low <= tick.get_position()[0] <= high and not tick.get_rotation()]
            assert all(left.x1 < right.x0 for left, right in zip(ticks, ticks[1:])), axes.get_xlabel()
    return figure


@pytest.mark.parametrize("size", [None, "7x2.5"])
@pytest.mark.parametrize("name", ["worst", "sets", "pairs", "ranking"])
def test_the_text_of_a_comparison_fits(near_sets, name, size):
    figure = laid_out(comparison.figures([near_sets])[name], size)
    if name in ("worst", "sets"):
        assert figure.axes[0].viewLim.width == pytest.approx(0.5)


def test_the_legend_leaves_most_of_a_small_figure_to_the_curves(pucchsim):
    pucchsim.curves("signal: {type: pucch1}\nreceiver: {dtx_to_ack: off}\nsnr_db: [-24, 9]\nstop: {trials: 100}\n"
                    "sweep: {signal.slots: [1, 2, 4]}\ncases: {F1 2 bits: {}, F2 11 bits: {}, F3 11 bits: {}, "
                    "F3 22 bits: {}}")
    figure = laid_out(curves.figures([documents.load(pucchsim.folder / "out")])["bler"], "3.5x3")
    legend = figure.legends[0].get_window_extent()
    assert len(figure.legends[0].get_texts()) == 8 and legend.y0 >= 0 and legend.y1 < 0.21 * figure.bbox.height
    assert figure.axes[0].bbox.height > 0.55 * figure.bbox.height
    names = ",".join(f"a rather long name for curve {number}" for number in range(12))
    assert "the legend takes" in pucchsim("plot", "out", "--figure=bler", "--size=3.5x3", "--labels", names).stderr
