"""What the program says where a scenario or a flag does not do what it seems to."""
import json

import pytest

from conftest import sets

BASE = """
signal: {type: pucch0, bits: 2}
channel: {model: flat, rx_antennas: 2}
receiver: {dtx_to_ack: off}
snr_db: 20
stop: {trials: 100}
"""
ONE = "interferers: [{signal: {n_id: random}}]\n"
IN_A_CASE = "cases: {a: {interferers: [{signal: {n_id: random}}]}}\n"
TOO_EARLY = "interferers.sir_db: 20 has no effect: it reaches only interferers that are listed before it"


@pytest.mark.parametrize("text, settings, warning", [
    (IN_A_CASE, ["interferers.sir_db=20"], TOO_EARLY),
    ("interferers.sir_db: 20\n" + IN_A_CASE, [], TOO_EARLY),
    ("interferers.sir_db: 20\n" + ONE, [], TOO_EARLY),
    ("cases: {a: {}}\nsweep: {interferers.sir_db: [0, 10]}", [], "10 has no effect: there is no interferer"),
    (ONE + "cases: {weak: {interferers.0.inr_db: -20}}\nsweep: {interferers.0.sir_db: [0, 3]}", [],
     "inr_db: -20 has no effect: a sweep"),
    ("cases: {fast: {channel.doppler_hz: 3000}}\nsweep: {channel.model: [EPA5, ETU70]}", [],
     "doppler_hz: 3000 has no effect: a sweep")])
def test_a_key_that_reaches_no_curve_is_named(pucchsim, text, settings, warning):
    assert warning in pucchsim("check", pucchsim.write("s.yaml", BASE + text), *sets(*settings)).stderr


def test_a_flag_for_all_interferers_needs_one_and_may_be_repeated(pucchsim):
    flags = sets("interferers.sir_db=3", "interferers.sir_db=4")
    assert "there is no interferer" in pucchsim("check", pucchsim.write("s.yaml", BASE), *flags, status=2).stderr
    assert pucchsim.json("check", pucchsim.write("s.yaml", BASE + ONE), *flags)["interferers"][0]["sir_db"] == 4


def compare(pucchsim, text, *args, **options):
    return pucchsim("compare", pucchsim.write("s.yaml", text), "--sets", "lte-12,nr-type1-12", "--no-plot", "--json",
                    *args, **options)


def compared(pucchsim, text, *args):
    return json.loads(compare(pucchsim, text, *args).stdout)


@pytest.mark.parametrize("wanted, interferer, group", [
    ("", "group: auto, n_id: random", "other"), ("signal.group: random", "group: 0, n_id: 7", "other"),
    ("signal.n_id: random", "group: auto, n_id: 30", "other"), ("", "group: auto, n_id: 7", "other"),
    ("", "group: auto", "same"), ("signal.n_id: random", "group: auto", "same"),
    ("signal.group: 3", "group: 3", "same")])
def test_a_drawn_group_is_not_taken_for_group_0(pucchsim, wanted, interferer, group):
    scenario = compared(pucchsim, BASE + f"{wanted}\ninterferers: [{{signal: {{{interferer}}}}}]")["scenario"]
    assert scenario["interferers"][0]["signal"]["group"] == group


def test_against_is_refused_where_it_cannot_reach_an_interferer(pucchsim):
    refused = compare(pucchsim, BASE + IN_A_CASE, "--against", "lte-12", status=2)
    assert "--against does not reach interferers.0 of 'a, nr-type1-12'" in refused.stderr


def test_a_first_case_without_interferers_leaves_the_others_as_they_are(pucchsim):
    text = BASE + "interferers: [{sir_db: 0}]\ncases: {alone: {interferers: []}, beside: {}}"
    signal = compared(pucchsim, text, "--against", "zc-12")["scenario"]["interferers"][0]["signal"]
    assert signal == {"n_id": "random", "sequences": "zc-12", "group": "random"}


def test_one_point_shows_no_floor(pucchsim):
    note = compared(pucchsim, BASE + ONE, *sets("snr_db=-20"))["rankings"][0]["note"]
    assert "or the SNR range is too short" in note


def test_a_verdict_on_one_group_says_so(pucchsim):
    rankings = compared(pucchsim, BASE + "cases: {one: {signal.group: 3}, all: {}}")["rankings"]
    assert ["does not cover all groups" in " ".join(ranking["caveats"]) for ranking in rankings] == [True, False]


@pytest.mark.parametrize("signal, is_dmrs", [("{type: pucch3, bits: 4}", True), ("{type: pucch1}", False)])
def test_a_papr_that_leaves_out_the_data_says_so(pucchsim, signal, is_dmrs):
    text = BASE.replace("{type: pucch0, bits: 2}", signal)
    printed = pucchsim("run", pucchsim.write("s.yaml", text), "--no-plot").stdout
    assert ("DMRS alone" in " ".join(printed.split())) == is_dmrs
    assert ("DMRS alone" in " ".join(compared(pucchsim, text)["rankings"][0]["caveats"])) == is_dmrs
