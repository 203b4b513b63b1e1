"""compare, and the report."""
import re
from html.parser import HTMLParser

import numpy as np

from theory import SIGMAS

QUIET = """
signal: {type: pucch0, bits: 2}
channel: {model: TDLA30, rx_antennas: 2}
receiver: {dtx_to_ack: off}
snr_db: "0:2:8"
stop: {trials: 4e4}
"""
INTERFERED = QUIET + "interferers: [{sir_db: 9, signal: {n_id: 7}, channel: {timing_offset_us: {uniform: [0, 4]}}}]\n"


def ranking(pucchsim, scenario, sets, *args):
    result = pucchsim.json("compare", pucchsim.write("s.yaml", scenario), "--sets", sets, "--no-plot", *args)
    return result["rankings"][0], {entry["name"]: entry for entry in result["rankings"][0]["sets"]}


def test_flat_sets_do_not_differ_without_interference(pucchsim):
    basis, sets = ranking(pucchsim, QUIET, "lte-12,psk12-set4")
    other = sets["psk12-set4"]
    assert "no other cell interferes" in basis["summary"] and other["rank"] == sets["lte-12"]["rank"] == 1
    assert other["verdict"] == "no significant difference" and other["worst_pair"] is None
    assert abs(other["papr_db"] - 2.0981) < 1e-4 and abs(other["correlation"] - 0.7485) < 1e-4
    assert abs(other["net_gain_db"] - (sets["lte-12"]["cm_db"] - other["cm_db"])) < 1e-3
    assert f"By cubic metric, the net gain over lte-12 is +{other['net_gain_db']:.2f} dB for psk12" in basis["summary"]


def test_the_net_gain_is_the_amplifiers_where_there_is_one(pucchsim):
    text = ("signal: {type: pusch, modulation: pi2bpsk, fdss: 0.28, prbs: 8, symbols: 4}\nsnr_db: '2:2:12'\n"
            "stop: {trials: 1000}\namplifier: {saturation_dbm: 26, trials: 32}\n")
    basis, sets = ranking(pucchsim, text, "nr-type1,nr-type2")
    first, other = (next(entry for name, entry in sets.items() if kind in name) for kind in ("type1", "type2"))
    alone = pucchsim.json("papr", "s.yaml", "--no-plot", "--set", "signal.group=random", "--set", "papr.trials=16",
                          "--set", "amplifier.backoff_db=2")["curves"][0]["amplifier"]
    assert abs(first["power_dbm"]["value"] - alone["power_dbm"]["value"]) < 0.02
    gained = other["power_dbm"]["value"] - first["power_dbm"]["value"]
    assert abs(other["net_gain_db"] - (gained - other["difference_db"]["value"])) < 1e-9
    assert 0.5 < gained < first["cm_db"] - other["cm_db"] - 1 and basis["backoff_by"] == "amplifier"
    assert "Behind the amplifier, the net gain over" in basis["summary"]


def test_a_set_of_equal_rows_is_worse_and_its_floor_is_named(pucchsim):
    pucchsim.write("same.csv", "# alphabet: psk12\n" + "0,3,3,8,1,8,10,8,7,3,10,9\n" * 3)
    basis, sets = ranking(pucchsim, INTERFERED.replace("n_id: 7", "n_id: 0"), "lte-12,same.csv",
                          "--set", "snr_db=0:5:25", "--set", "interferers.0.sir_db=3")
    assert basis["ranked_by"] == "floor" and "interference floor" in basis["note"]
    assert (sets["lte-12"]["rank"], sets["same.csv"]["rank"], sets["same.csv"]["verdict"]) == (1, 2, "worse")


def test_cells_draw_their_identities_unless_one_is_stated(pucchsim):
    def compared(text):
        result = pucchsim.json("compare", pucchsim.write("s.yaml", QUIET.replace("4e4", "100") + text), "--sets",
                               "lte-12,zc-12", "--no-plot", "--set", "receiver.dtx_to_ack=", "--set", "snr_db=0")
        return result["scenario"], " ".join(result["rankings"][0]["caveats"])

    scenario, caveats = compared("interferers: [{inr_db: 0}, {inr_db: 0, signal: {group: same, cyclic_shift: 1}}]")
    assert scenario["signal"]["n_id"] == scenario["interferers"][0]["signal"]["n_id"] == "random"
    assert "n_id" not in scenario["interferers"][1]["signal"] and "n_id" not in caveats
    assert scenario["receiver"]["calibration"] == "scenario"
    scenario, caveats = compared("cases: {a: {interferers: [{inr_db: 0}]}}")
    assert scenario["cases"]["a"]["interferers"][0]["signal"]["n_id"] == "random"
    scenario, caveats = compared("interferers: [{inr_db: 0, signal: {n_id: 7}}]")
    assert scenario["signal"]["n_id"] == 0 and "holds for the interferer's n_id 7 against the wanted n_id 0" in caveats


def test_other_cells_can_keep_their_set(pucchsim):
    result = pucchsim.json("compare", pucchsim.write("s.yaml", INTERFERED), "--sets", "zc-12,pi2bpsk-1d-1bit",
                           "--against", "lte-12", "--no-plot", "--set", "stop.trials=100")
    assert result["scenario"]["interferers"][0]["signal"] == {"n_id": 7, "sequences": "lte-12", "group": "random"}
    assert result["scenario"]["signal"]["group"] == "random"


def test_the_paired_interval_covers_the_truth_and_is_narrower(pucchsim):
    # An interferer of the same cell leaves no worst pair to search for.
    seeds = 150
    scenario = QUIET.replace("4e4", "8000") + ("interferers: [{sir_db: 10, signal: {group: same, cyclic_shift: 1}}]\n"
                                               f"targets: {{ack_missed: 0.02}}\nsweep: {{seed: '1:{seeds}'}}")
    result = pucchsim.json("compare", pucchsim.write("s.yaml", scenario), "--sets", "lte-12,pi2bpsk-cgs-12",
                           "--no-plot", "--set", "snr_db=-2:2:4")
    differences = [entry["difference_db"] for group in result["rankings"] for entry in group["sets"]
                   if entry["difference_db"]]
    assert len(differences) == seeds
    mean = np.mean([d["value"] for d in differences])
    assert np.mean([d["low"] <= mean <= d["high"] for d in differences]) > 0.95 - SIGMAS * (0.0475 / seeds) ** 0.5
    assert sum(d["high"] - d["value"] for d in differences) < sum(d["unpaired_half_width"] for d in differences)


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.sources, self.text = set(), [], ""
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.sources += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        self.text += data


def test_the_report_is_self_contained_and_labels_stay_text(pucchsim):
    label = "_<script>alert(1)</script> $x^$ & co"
    pucchsim("compare", pucchsim.write("s.yaml", QUIET + f"cases: {{'{label}': {{}}}}\nname: <b>n</b>"),
             "--sets", "lte-12,zc-12", "-o", "out")
    page = Page(pucchsim.folder / "out/report.html")
    assert not page.tags & {"script", "b", "link"} and label in page.text and "Ranking" in page.text
    assert page.sources and all(source.startswith("data:image/svg") for source in page.sources)


def test_plot_writes_each_format_and_draws_no_errors_as_a_bound(pucchsim):
    pucchsim.curves("signal: {type: pucch0}\nsnr_db: [-5, 20]\nstop: {trials: 1000}\ncases: {'_a $b$': {}}")
    for name, start in (("f.png", b"\x89PNG"), ("f.pdf", b"%PDF"), ("f.svg", b"<?xml")):
        pucchsim("plot", "out", "--figure", "ber", "-o", name)
        assert (pucchsim.folder / name).read_bytes().startswith(start)
    texts = re.findall("<!-- (.*) -->", (pucchsim.folder / "f.svg").read_text())
    assert "_a $b$" in texts and "no errors: 95 % upper bound" in texts
    assert ".png, .svg, .pdf or .html" in pucchsim("plot", "out", "-o", "f.doc", status=2).stderr
