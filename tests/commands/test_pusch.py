"""The coded PUSCH against published curves, an independent model and closed forms."""
import math

import numpy as np
import pytest

from theory import SIGMAS, assert_agree, assert_fits, deviation, linear, mrc_bpsk, q

KNOWN = "receiver: {estimator: ideal, noise: known}\n"
FADING = "carrier: {scs_khz: 30, prbs: 51}\nchannel: {model: TDLC300-100, rx_antennas: 2, domain: frequency}\n"
CODED = "signal: {type: pusch, prbs: 4, mcs: 2}\nsnr_db: 0\n"


def test_a_published_awgn_curve_is_met_within_a_fifth_of_a_decibel(pucchsim):
    """Huawei's 1280 bits in 1920, as OpenAirInterface's report on its decoder plots them: 1 % at 3.284 dB."""
    before, after = (point["metrics"]["bler"] for point in pucchsim.curves(KNOWN + """
signal: {type: pusch, waveform: cp-ofdm, prbs: 8, symbols: 11, dmrs_additional: 0, code_rate: 0.66, tbs: 1264}
snr_db: [3.084, 3.484]
stop.trials: 3000""")[0]["points"])
    assert before["low"] > 0.01 > after["high"]


@pytest.mark.parametrize("signal, known_db, blind_db, trials", [
    ("prbs: 4, mcs: 2", -2.20, -0.9, 6000),
    ("prbs: 51, mcs: 16, waveform: cp-ofdm", 8.74, 9.3, 800),
    ("prbs: 8, mcs: 0, modulation: pi2bpsk, fdss: 0.28, sequences: nr-type2", -4.57, -3.2, 6000)])
def test_the_reference_links_reach_a_tenth(pucchsim, signal, known_db, blind_db, trials):
    """known_db is that of an independent floating-point model; blind_db is 2 dB ahead of srsRAN's defaults."""
    known, blind = (metrics["bler"] for metrics in pucchsim.metrics(FADING + f"""
signal: {{type: pusch, {signal}}}
stop.trials: {trials}
cases:
  known: {{snr_db: {known_db + 0.06}, {KNOWN}    }}
  blind: {{snr_db: {blind_db}}}"""))
    assert abs(known["value"] - 0.1) < SIGMAS * deviation(known)
    assert blind["value"] < 0.1 + 2 * deviation(blind)


@pytest.mark.parametrize("bits, snr_db", [(6, 17), (8, 23)])
def test_uncoded_qam_has_the_ber_of_its_nearest_neighbours(pucchsim, bits, snr_db):
    ber = pucchsim.metrics(KNOWN + f"signal: {{type: pusch, prbs: 3, modulation: {2 ** bits}qam}}\n"
                           f"snr_db: {snr_db}\nstop.trials: 500")[0]["ber"]
    assert_fits(ber, 4 / bits * (1 - 2 ** (-bits / 2)) * q(math.sqrt(3 * linear(snr_db) / (2 ** bits - 1))))


def test_two_chase_transmissions_are_one_at_twice_the_snr(pucchsim):
    once, twice = pucchsim.metrics(KNOWN + CODED + """
stop.trials: 4000
cases:
  once: {snr_db: -3.7}
  twice: {snr_db: -6.7103, harq: {transmissions: 2, rvs: [0]}}""")
    assert once["throughput"]["value"] == pytest.approx(1 - once["bler"]["value"])
    assert twice["bler"]["value"] > 0.999
    assert_agree(once["throughput"], {name: 2 * twice["throughput"][name] for name in ("value", "low", "high")})
    assert 0.2 < once["bler"]["value"] < 0.8


def test_harq_keeps_the_first_transmission_and_gains_from_new_parity_and_from_fading(pucchsim):
    none, chase, still, moving = pucchsim.metrics(FADING + """
signal: {type: pusch, prbs: 2, mcs: 24}
snr_db: 4
stop.trials: 1600
cases:
  none: {}
  chase: {harq: {transmissions: 4, rvs: [0]}}
  still: {harq.transmissions: 4}
  moving: {harq.transmissions: 4, channel.doppler_hz: 100}""", "--set", "channel.doppler_hz=0")
    assert none["bler"] == chase["bler"] == still["bler"] and none["nmse"] == still["nmse"]
    for worse, better in (none, chase), (chase, still):
        assert worse["throughput"]["high"] < better["throughput"]["low"]
    assert moving["throughput"]["value"] > still["throughput"]["value"]


def test_the_snr_for_a_throughput_lies_where_it_rises_through_the_target(pucchsim):
    curve = pucchsim.curves(FADING + CODED + "harq.transmissions: 4\nstop.trials: 800", "--set", "snr_db=-9:2:-1")[0]
    needed = curve["required_snr_db"]["throughput"]
    shares = [point["metrics"]["throughput"]["value"] for point in curve["points"]]
    assert needed["low"] < np.interp(0.7, shares, [point["snr_db"] for point in curve["points"]]) < needed["high"]


@pytest.mark.parametrize("other", ["signal.port: 1", "signal.port: 2"])
def test_a_strong_user_on_another_port_costs_one_antenna(pucchsim, other):
    """MMSE then forces it to zero, which leaves maximum-ratio combining over the rest (Winters et al., 1994)."""
    known, estimated = pucchsim.metrics(f"""
signal: {{type: pusch, prbs: 4, waveform: cp-ofdm}}
channel: {{model: flat, rx_antennas: 3}}
users: [{{power_db: 25, {other}}}]
stop.trials: 2000
cases:
  known: {{snr_db: 3, {KNOWN}    }}
  estimated: {{snr_db: 4.5}}""")
    assert_fits(known["ber"], mrc_bpsk(linear(3) / 2, 2))
    assert estimated["ber"]["value"] < known["ber"]["value"]


@pytest.mark.parametrize("link", [
    "signal: {dmrs_length: 2}, users: [{signal.port: 4}, {signal.port: 7}]",
    "signal: {dmrs_type: 2, cdm_groups: 2}, users: [{signal.port: 3, power_db: 10, channel.timing_offset_us: 1}]",
    "users: [{signal.n_scid: 1}], receiver.combiner: irc",
    "signal: {cdm_groups: 1, hopping: intra-slot}, interferers: [{known: true, signal.n_id: random}]"])
def test_users_on_the_same_prbs_all_decode(pucchsim, link):
    point, = pucchsim.curves(FADING + "signal: {type: pusch, prbs: 4, mcs: 9, waveform: cp-ofdm}\nsnr_db: 20\n"
                             f"stop.trials: 160\ncases: {{one: {{channel.rx_antennas: 4, {link}}}}}")[0]["points"]
    assert all(user["metrics"]["bler"]["events"] == 0 for user in [point, *point.get("users", [])])


def test_users_have_identities_of_their_own(pucchsim):
    """With ours, the other's block passes the CRC for ours where one antenna cannot part the two."""
    file = pucchsim.write("two.yaml", """
signal: {type: pusch, prbs: 2, mcs: 4, waveform: cp-ofdm}
channel: {model: TDLC300-100, rx_antennas: 1}
users: [{signal.port: 1, power_db: 3}]
snr_db: 20
stop.trials: 800""")
    printed = pucchsim.write("printed.yaml", pucchsim("check", file).stdout)
    for scenario, settings, same in ((file, [], False), (printed, [], False), (file, ["--set=signal.rnti=7"], True)):
        result = pucchsim.json("run", scenario, "--no-plot", *settings)
        assert any("users.0 has our rnti" in warning for warning in result["warnings"]) == same
        assert (result["curves"][0]["points"][0]["metrics"]["undetected"]["value"] > 0.01) == same


@pytest.mark.parametrize("keys, words", [
    ("signal.mcs: 29", "reserved"),
    ("signal: {mcs: 28, waveform: cp-ofdm, prbs: 1, symbols: 7}", "over 0.95; use a lower signal.mcs"),
    ("signal: {code_rate: 0.99, prbs: 4}", "use a lower signal.code_rate"),
    ("signal.code_rate: 193", "write 193/1024"),
    ("signal: {mcs: 12, modulation: qpsk}", "leave the modulation out"),
    ("signal: {mcs: 5, modulation: pi2bpsk}", "0 to 1"),
    ("signal: {waveform: cp-ofdm, cdm_groups: 1, port: 2}", "set signal.cdm_groups: 2"),
    ("signal.port: 5", "needs signal.dmrs_length: 2"),
    ("signal.dmrs_type: 2", "signal.sequences: nr-type2"),
    ("signal: {mcs: 2, rv: 2}\nharq.transmissions: 2", "harq.rvs"),
    ("harq.transmissions: 2", "pusch with mcs or code_rate"),
    ("signal.prbs: 2\nusers: [{signal.prb: 1, signal.port: 1}]", "the same PRBs")])
def test_a_link_that_cannot_be_gets_its_cure(pucchsim, keys, words):
    file = pucchsim.write("s.yaml", "signal.type: pusch\nsnr_db: 0\n" + keys)
    assert words in pucchsim("check", file, status=2).stderr


def test_a_redundancy_version_that_cannot_decode_alone_gets_a_warning(pucchsim):
    file = pucchsim.write("s.yaml", "signal: {type: pusch, prbs: 4, mcs: 24, rv: 1}\nsnr_db: 0")
    assert "cannot be decoded by itself" in pucchsim("check", file).stderr
    assert pucchsim("check", file, "--set", "signal.rv=3").stderr == ""


def test_uncoded_pusch_hops_unless_the_key_is_that_of_a_pucch(pucchsim):
    file = pucchsim.write("s.yaml", "signal: {type: pusch, hopping: intra-slot}")
    assert len(set(pucchsim.json("grid", file)["prbs"])) == 2
    assert len(set(pucchsim.json("grid", file, "--set", "sweep.signal.type=[pusch, pucch1]")["prbs"])) == 1


def test_the_requirements_of_dft_s_ofdm_are_met_with_their_block_sizes(pucchsim):
    report = pucchsim.json("conformance", "--clauses", "8.2.2", "--set", "stop.trials=32")
    assert report["passed"] and len(report["points"]) == 12
    point = report["points"][0]
    file = pucchsim.write("s.yaml", f"signal: {{type: pusch, prbs: {point['prbs']}, mcs: {point['mcs']}}}")
    assert f"is {point['tbs']}," in pucchsim("grid", file, "--payload", "0", status=2).stderr
    failed = pucchsim("conformance", "--clauses", "8.2.2.2-1", "--set", "stop.trials=16", "--set", "channel.loss_db=9",
                      status=1)
    assert "below its limit of 0.7" in " ".join(failed.stdout.split())


@pytest.mark.parametrize("link, low_db", [
    ("signal: {prbs: 16, mcs: 16}, channel.model: TDLC300-78, receiver.time_interpolation: average", 19),
    ("signal: {prbs: 3, code_rate: 0.19}, channel.timing_offset_us: {uniform: [0, 2]}, receiver.estimator: dft", 0)])
def test_errors_do_not_rise_with_the_snr_where_the_estimator_misses_the_channel(pucchsim, link, low_db):
    low, high = (point["metrics"]["bler"] for point in pucchsim.curves(
        f"signal.type: pusch\nsnr_db: [{low_db}, 42]\nstop.trials: 800\ncases: {{one: {{{link}}}}}")[0]["points"])
    assert high["value"] <= low["high"]


def test_the_true_channel_decodes_a_user_that_lies_outside_every_prior(pucchsim):
    point, = pucchsim.curves("signal: {type: pusch, mcs: 16}\nchannel.timing_offset_us: 9\nreceiver.estimator: ideal\n"
                             "channel.domain: frequency\nsnr_db: 14\nstop.trials: 160")[0]["points"]
    assert point["metrics"]["bler"]["events"] == 0


@pytest.mark.parametrize("additional", [0, 1])
def test_a_frequency_search_that_the_pilots_cannot_serve_gets_a_warning(pucchsim, additional):
    file = pucchsim.write("s.yaml", f"signal: {{type: pusch, dmrs_length: 2, dmrs_additional: {additional}}}\n"
                          "receiver.frequency_window_hz: [-200, 200]\nsnr_db: 6")
    assert ("hardly shows a frequency offset" in pucchsim("check", file).stderr) == (additional == 0)


@pytest.mark.parametrize("window_hz, offset_hz", [(200, 0), (60, 0), (250, 60)])
def test_a_frequency_search_finds_an_offset_between_its_steps(pucchsim, window_hz, offset_hz):
    """With half a decibel more, it does as well as a link without an offset. Half a step would cost 64QAM 7 dB."""
    tuned, searched = (metrics["bler"] for metrics in pucchsim.metrics(f"""
signal: {{type: pusch, mcs: 24, symbols: 13}}
receiver.estimator: dft
stop.trials: 1000
cases:
  tuned: {{snr_db: 17.5}}
  searched:
    snr_db: 18
    channel.frequency_offset_hz: {offset_hz}
    receiver.frequency_window_hz: [-{window_hz}, {window_hz}]"""))
    assert searched["high"] < tuned["low"]


@pytest.mark.parametrize("doppler_hz", [30, 400])
def test_a_frequency_search_in_fast_fading_gets_a_warning(pucchsim, doppler_hz):
    file = pucchsim.write("s.yaml", f"{CODED}channel: {{model: TDLA30, doppler_hz: {doppler_hz}}}\n"
                          "receiver.frequency_window_hz: [-200, 200]")
    assert ("takes the Doppler of 400 Hz for an offset" in pucchsim("check", file).stderr) == (doppler_hz == 400)


@pytest.mark.parametrize("dmrs", ["dmrs_type: 1, port: 2", "dmrs_type: 2", "dmrs_type: 2, port: 5, cdm_groups: 3"])
@pytest.mark.parametrize("prbs", [4, 24])
def test_the_learned_prior_finds_a_delay_with_every_dmrs_pattern(pucchsim, dmrs, prbs):
    on_time, late = (curve["points"][0]["metrics"]["bler"] for curve in pucchsim.curves(f"""
carrier.scs_khz: 30
signal: {{type: pusch, waveform: cp-ofdm, prbs: {prbs}, mcs: 10, {dmrs}}}
channel: {{model: TDLA30-10, rx_antennas: 2}}
snr_db: 5
stop.trials: 2400
sweep: {{channel.timing_offset_us: [0, 1.5]}}"""))
    assert_agree(on_time, late)


def test_the_learned_prior_takes_a_delay_window_without_timing_estimation(pucchsim):
    usual, widened, searched = (curve["points"][0]["metrics"]["bler"] for curve in pucchsim.curves("""
signal: {type: pusch, prbs: 8, mcs: 0}
channel: {model: TDLA30-10, rx_antennas: 2, timing_offset_us: -4}
snr_db: -2
stop.trials: 3200
cases:
  usual: {}
  widened: {receiver.delay_window_us: [-5, 1]}
  searched: {receiver: {delay_window_us: [-5, 1], timing: estimate}}"""))
    assert usual["low"] > 0.5 > widened["high"]
    assert_agree(widened, searched)


def test_the_interval_of_the_snr_needed_stays_between_points_that_clearly_enclose_it(pucchsim):
    curve, = pucchsim.curves("signal: {type: pusch, mcs: 16}\nchannel.model: TDLA30-10\n"
                             "snr_db: [0, 30]\nstop.trials: 3200")
    before, after = (point["metrics"]["bler"] for point in curve["points"])
    needed = curve["required_snr_db"]["bler"]
    assert before["low"] > 0.1 > after["high"]
    assert 0 <= needed["low"] < needed["value"] < needed["high"] <= 30


@pytest.mark.parametrize("prbs, noise", [(1, "estimated"), (12, "estimated"), (12, "known")])
def test_another_cells_repeating_dmrs_does_not_pass_for_a_long_channel(pucchsim, prbs, noise):
    generic, learned = (curve["points"][0]["metrics"]["nmse"] for curve in pucchsim.curves(FADING + f"""
signal: {{type: pusch, prbs: {prbs}, mcs: 2, group: random}}
interferers: [{{sir_db: 0, signal.rnti: 2}}]
receiver.noise: {noise}
snr_db: 10
stop.trials: 800
sweep: {{receiver.prior: [generic, learned]}}"""))
    assert learned["value"] < generic["value"]


def test_one_dmrs_symbol_learns_no_doppler_from_rounding(pucchsim):
    point, = pucchsim.curves("signal: {type: pusch, comb_offset: 1, dmrs_additional: 0, group: 1, mcs: 19, prbs: 8}\n"
                             "channel.rx_antennas: 2\nsnr_db: 45\nstop.trials: 1600")[0]["points"]
    assert point["metrics"]["bler"]["events"] == 0


@pytest.mark.parametrize("signal", ["fdss_on: all", "fdss_on: data", "dmrs_power_db: 5, extension_prbs: 1"])
def test_the_ideal_receiver_measures_the_noise_under_any_shaping(pucchsim, signal):
    known, estimated = (curve["points"][0]["metrics"]["bler"] for curve in pucchsim.curves(FADING + f"""
signal: {{type: pusch, mcs: 20, prbs: 6, fdss: 0.28, {signal}}}
receiver.estimator: ideal
snr_db: 14
stop.trials: 3200
sweep: {{receiver.noise: [known, estimated]}}"""))
    assert_agree(known, estimated)
