"""Channels by name, by taps and from files; units that are mistaken; hints that must not mislead."""
import pytest

from conftest import sets
from theory import profile_rows

BASE = "signal: {type: pucch0, symbols: 2, hopping: intra-slot}\nsnr_db: 0\nstop: {trials: 3000}\n"
TAPS = {"delays_ns": [0, 400, 1200], "powers_db": [0, -10, -20]}


def check(pucchsim, text, **options):
    return pucchsim("check", pucchsim.write("s.yaml", BASE + text), **options)


@pytest.mark.parametrize("name, model, doppler_hz", [
    ("EPA5", "EPA", 5), ("eva70", "EVA", 70), ("ETU300", "ETU", 300), ("EVA 70 Hz", "EVA", 70), ("EPA-5", "EPA", 5),
    ("TDLC60-300", "TDLC60", 300), ("TDLD30-75", "TDLD30", 75), ("TDL-C300 100", "TDLC300", 100),
    ("TU6-alt-2.5", "TU6-alt", 2.5),
])
def test_a_name_sets_the_doppler(pucchsim, name, model, doppler_hz):
    channel = pucchsim.json("check", pucchsim.write("s.yaml", f"{BASE}channel.model: {name}"))["channel"]
    assert (channel["model"], channel["doppler_hz"]) == (model, doppler_hz)


@pytest.mark.parametrize("text, hint", [
    ("channel.model: PedC", None), ("channel.model: TDLA100", "write TDL-A and"), ("channel.model: TDLC30-0", "TDL-C"),
    ("channel.model: TDLE30", "write TDL-E and"), ("channel.model: TU12", None), ("channel.model: PedA3", None),
    ("channel.model: EVB", None), ("channel.model: TLDC300", "did you mean 'TDLC300'"),
    ("sir_db: 3", "interferers"), ("inr: 3", "interferers"), ("sinr_db: 3", None), ("cnr_db: 3", None),
    ("interferers: [{sinr_db: 3}]", None), ("targets: {fer: 0.1}", None), ("snr: 3", "did you mean 'snr_db'"),
])
def test_a_hint_never_leads_to_something_else(pucchsim, text, hint):
    message = check(pucchsim, text, status=2).stderr
    assert (hint or "") in message and message.count("did you mean") == (hint or "").count("did you mean"), message


@pytest.mark.parametrize("text, word, status", [
    ("channel.model: {delays_ns: [0, 4.0e-7, 1.2e-6], powers_db: [0, -3, -10]}", "are seconds", 0),
    ("channel.model: {delays_ns: [0, 0.4, 1.2], powers_db: [0, -3, -10]}", "microseconds", 0),
    ("cases: {a: {channel.model: {delays_ns: [0, 400, 1200], powers_db: [1, 0.5, 0.1]}}}", "linear", 0),
    ("channel.timing_offset_us: 2e-6", "as seconds", 0),
    ("interferers: [{channel.timing_offset_us: {uniform: [0, 3.5e-6]}}]", "as seconds", 0),
    ("receiver.delay_window_us: [0, 1e-6]", "as seconds", 0),
    ("sweep: {channel.frequency_offset_hz: [0, 0.05]}", "subcarriers", 0),
    ("channel: {model: TDL-C, delay_spread_ns: 0.3}", "microseconds", 0),
    ("channel: {model: TDL-C, delay_spread_ns: 300e-9}", "in nanoseconds", 2),
    ("carrier.frequency_ghz: 3.5e9", "in GHz", 2),
    ("channel.model: {delays_ns: [0 400 1200], powers_db: [0 -3 -10]}", "commas are missing", 2),
])
def test_a_mistaken_unit_is_named(pucchsim, text, word, status):
    message = check(pucchsim, text, status=status).stderr
    assert word in message and "s.yaml:4:" in message


def test_ordinary_values_get_no_warning(pucchsim):
    text = "channel: {model: {delays_ns: [0, 10, 20], powers_db: [0, 0, 0]}, timing_offset_us: 0.05}"
    assert check(pucchsim, text).stderr == ""


@pytest.mark.parametrize("content", [
    "delay_ns,power_db\n0,0\n400,-10\n1200,-20\n",
    "\ufeffMy channel\r\n\r\nTap #;Delay [µs];Power in [dB]\r\n1;0;0\r\n2;0,4;−10\r\n3;1,2;-20\r\n;;\r\n",
    "delay_ns,power_db\n#####\n0,0\n#100,-3\n# EPA/EVA?\n#old,-3\n400.000,-10\n1200,-20\n",
    "delay_us;power_db\n0;0\n0.400;-10\n1.200;-20\n",
    "# delay_s power_linear\n0 1\n4e-7  0.1\n1.2e-6\t0.01\n",
    '"Average power (dB)"\t"Relative delay (ns)"\n0\t0\n-10\t400\n-20\t1200\n',
])
def test_taps_come_from_a_file_beside_the_scenario(pucchsim, content):
    (pucchsim.folder / "sub").mkdir()
    pucchsim.write("sub/taps.csv", content)
    model = pucchsim.json("check", pucchsim.write("sub/s.yaml", BASE + "channel.model: taps.csv"))["channel"]["model"]
    assert model == {**{key: pytest.approx(value) for key, value in TAPS.items()}, "name": "taps.csv"}


@pytest.mark.parametrize("content, words", [
    ("0,0\n400,-3\n", "headings"), ("delays,power_db\n0,0\n", "headings"), ("delay_ns,power\n0,0\n", "headings"),
    ("delay_ns,power_db\n0,0\n400,-3,5\n", "t.csv:3: 3 cells"), ("delay_ns;power_db\n1,200;0\n", "t.csv:2: '1,200'"),
    ("delay_ns,power_db,fading\n0,0,rayleigh\n9,0,los\n", "at delay 0"), ("delay_ns,power_db\n", "no Rayleigh tap"),
    *((f"delay_ns,power_db\n0,0\n{error},-3\n300,-6\n", f"t.csv:3: '{error}'")
      for error in ("#N/A", "#DIV/0!", "#NAME?", "#NV", "####")),
    ("delay_ns;power_db\n0;-1,5\n65,5;0\n1.200;-9,1\n", "t.csv:4: is '1.200' 1200 or 1.2?"),
    ("delay_ns;power_db\n0;0\n1.200;-9\n", "t.csv:3: is '1.200'"),
    ("delay_ns,power_db,fading\n0,0,direct\n", "'direct' is not rayleigh or los"),
])
def test_a_file_of_taps_that_leaves_something_open_is_refused(pucchsim, content, words):
    pucchsim.write("t.csv", content)
    assert words in check(pucchsim, "channel.model: {file: t.csv}", status=2).stderr


def test_normalised_taps_with_a_los_ray_are_the_built_in_profile(pucchsim):
    rows = [f"{row['delay']},{row['power_db']},{row['fading']}\n" for row in profile_rows("TDL-D")]
    file = pucchsim.write("d.csv", "normalised_delay,power_db,fading\n" + "".join(rows))
    assert "needs channel.delay_spread_ns" in check(pucchsim, "channel.model: d.csv", status=2).stderr
    curves = pucchsim.curves(BASE + "sweep: {channel.model: [TDL-D, d.csv]}", *sets("channel.delay_spread_ns=300"))
    assert curves[0]["points"] == curves[1]["points"] and curves[1]["label"] == "d.csv"
    file.unlink()
    assert pucchsim.json("run", "out/result.json", "--no-plot")["curves"] == curves


@pytest.mark.parametrize("scs_khz, widths", [(15, [188, 242]), (30, [92, 119, 189, 245]), (60, [44, 58, 93, 121])])
def test_aclr_takes_the_35_45_70_and_90_mhz_channels(pucchsim, scs_khz, widths):
    file = pucchsim.write("s.yaml", "signal: {type: pusch, symbols: 2}\nsnr_db: 0\nstop: {trials: 16}\n"
                          f"amplifier: {{saturation_dbm: 26, trials: 16}}\ncarrier.scs_khz: {scs_khz}\n"
                          f"sweep: {{carrier.prbs: {[*widths, widths[0] + 1]}}}")
    [warning] = pucchsim.json("coverage", file, "--no-plot")["warnings"]
    assert f"{widths[0] + 1} is not the width of a channel" in warning
