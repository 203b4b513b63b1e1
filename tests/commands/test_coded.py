"""PUCCH formats 2 to 4, and format 1 with an SR resource."""
import json

import numpy as np
import pytest
from scipy import integrate, stats

from conftest import ROOT, sets
from theory import SIGMAS, assert_agree, assert_fits, assert_holds_target, deviation, linear, q

WORKLOADS = ROOT / "scenarios/coded.yaml"
FADING = "carrier: {scs_khz: 30, prbs: 51}\nchannel: {model: TDLC300-100, rx_antennas: 2}\n"
PLAIN = FADING + "receiver: {dtx_to_ack: off}\nstop: {trials: 8000}\n"


def grid(pucchsim, signal, *flags, carrier="{scs_khz: 30, prbs: 51}"):
    file = pucchsim.write("g.yaml", f"carrier: {carrier}\nsignal: {json.dumps(signal)}")
    return np.array(pucchsim.json("grid", file, *flags)["symbols"]) @ [1, 1j]


def gold(c_init, count):
    x1, x2 = [1] + [0] * 30, [c_init >> n & 1 for n in range(31)]
    for n in range(1600 + count):
        x1.append(x1[n + 3] ^ x1[n])
        x2.append(x2[n + 3] ^ x2[n + 2] ^ x2[n + 1] ^ x2[n])
    return np.array(x1[1600:1600 + count]) ^ np.array(x2[1600:1600 + count])


def qpsk(bits):
    return ((1 - 2 * bits[::2]) + 1j * (1 - 2 * bits[1::2])) / 2 ** 0.5


def scrambled(hexadecimal, c_init):
    bits = np.array([int(bit) for digit in hexadecimal for bit in f"{int(digit, 16):04b}"])
    return bits ^ gold(c_init, len(bits))


def dmrs_c_init(symbol, identity):
    return (2 ** 17 * (symbol + 1) * (2 * identity + 1) + 2 * identity) % 2 ** 31


def test_format_2_follows_its_formulas(pucchsim):
    signal = {"type": "pucch2", "bits": 4, "prbs": 2, "prb": 5, "n_id": 40000, "rnti": 77, "slots": 2}
    sent = grid(pucchsim, signal, "--slot", 19, "--payload", "1011")
    for row, slot in zip(sent, (19, 0)):
        np.testing.assert_allclose(row[1::3], qpsk(gold(dmrs_c_init(14 * slot + 13, 40000), 56))[20:], atol=1e-6)
        np.testing.assert_allclose(np.delete(row, np.s_[1::3]), qpsk(scrambled("9c4312f7", 77 << 15 | 64)), atol=1e-6)


def test_format_4_spreads_under_its_cover(pucchsim):
    signal = {"type": "pucch4", "bits": 22, "symbols": 10, "occ_length": 4, "occ": 1, "data_id": 9}
    sent = grid(pucchsim, signal, "--payload", ("10110" * 5)[:22])
    blocks = qpsk(scrambled("f2c7f68faedd", 1 << 15 | 9)).reshape(8, 3)
    spread = np.hstack([blocks * cover for cover in (1, -1j, -1, 1j)])
    np.testing.assert_allclose(np.delete(sent, [2, 7], axis=0), np.fft.fft(spread, norm="ortho"), atol=1e-5)
    first_cover = grid(pucchsim, {**signal, "occ": 0})
    np.testing.assert_allclose(sent[2], first_cover[2] * (-1) ** np.arange(12), atol=1e-5)


def test_type_2_is_a_gold_sequence_without_a_cyclic_shift(pucchsim):
    signal = {"type": "pucch3", "prbs": 3, "modulation": "pi2bpsk", "sequences": "nr-type2", "n_id": 100}
    signs = 1 - 2 * gold(dmrs_c_init(14 * 2 + 3, 100), 36)
    expected = np.fft.fft(signs * 1j ** (np.arange(36) % 2) * (1 + 1j) / 2 ** 0.5, norm="ortho")
    np.testing.assert_allclose(grid(pucchsim, signal, "--slot", 2)[3], expected, atol=1e-5)


def biorthogonal_error(snr):
    """The (32, 6) code is 32 orthogonal words and their negatives (Proakis 4.4). `snr` is the word's energy over N0."""
    mean = (2 * snr) ** 0.5
    return 1 - integrate.quad(lambda x: stats.norm.pdf(x - mean) * (1 - 2 * q(x)) ** 31, 0, mean + 10)[0]


@pytest.mark.parametrize("signal, data_elements", [
    ("{type: pucch2, prbs: 4}", 32),
    ("{type: pucch2, prbs: 1, symbols: 2, slots: 2, hopping: inter-slot}", 32),
    ("{type: pucch3, prbs: 2, symbols: 10}", 192),
    ("{type: pucch3, prbs: 1, symbols: 10, modulation: pi2bpsk}", 96),
    ("{type: pucch4, symbols: 10, occ: 1}", 96),
])
def test_with_the_channel_known_the_block_code_is_decoded_by_maximum_likelihood(pucchsim, signal, data_elements):
    snr_db = 10 * np.log10(6 / data_elements)
    metrics = pucchsim.metrics(f"signal: {signal}\nsnr_db: {snr_db}\nreceiver: {{estimator: ideal, dtx_to_ack: off}}\n"
                               "stop: {trials: 3e4}", *sets("signal.bits=6", "channel.model=awgn",
                                                            "channel.rx_antennas=1"))[0]
    assert_fits(metrics["bler"], biorthogonal_error(linear(snr_db) * data_elements))


def needed_by_label(pucchsim, *settings):
    curves = pucchsim.curves(WORKLOADS, *sets("stop.trials=2e4", *settings))
    return {curve["label"]: curve for curve in curves}


def test_the_default_receiver_is_far_ahead_of_its_peer_at_the_limit_on_false_alarms(pucchsim):
    curves = needed_by_label(pucchsim)
    for label, limit_db in {"W2": -1.5, "W3": -1.9, "W4": 0, "W2s": 1}.items():
        metric = "ack_missed" if label == "W2s" else "bler"
        assert curves[label]["required_snr_db"][metric]["high"] < limit_db, label
        assert curves[label]["points"][0]["metrics"]["dtx_to_ack"]["low"] < 0.01
    first = {label: curve["points"][0]["metrics"] for label, curve in curves.items()}
    # Each of the list's 8 wrong words passes a CRC of 11 bits once in 2048, and half of its bits are ACKs.
    assert abs(first["W2"]["dtx_to_ack"]["value"] - 8 / 2048 / 2) < SIGMAS * deviation(first["W2"]["dtx_to_ack"])
    assert 0 < first["W3"]["undetected"]["value"] < first["W3"]["bler"]["value"] / 4
    assert "undetected" not in first["W2s"]


def test_with_the_channel_known_the_figures_are_those_of_an_independent_model(pucchsim):
    curves = needed_by_label(pucchsim, "receiver={estimator: ideal, dtx_to_ack: off}")
    for label, snr_db in {"W2": -4.68, "W3": -5.81, "W4": -3.35, "W3s": -7.55}.items():
        needed = curves[label]["required_snr_db"]["bler"]
        assert abs(needed["value"] - snr_db) < 0.06 + SIGMAS * deviation(needed), label


def test_correlation_comes_near_non_coherent_maximum_likelihood(pucchsim):
    scenario = FADING + "signal: {type: pucch3, bits: 11, hopping: intra-slot}\nsnr_db: -7:1:-4\nstop: {trials: 2e4}\n"
    needed = pucchsim.curves(scenario + "receiver: {type: correlation, dtx_to_ack: off}")[0]["required_snr_db"]["bler"]
    assert -5.86 - SIGMAS * deviation(needed) < needed["value"] < -5.0


def test_correlation_holds_its_threshold(pucchsim):
    scenario = FADING + "signal: {type: pucch2, bits: 4, prbs: 2}\nsnr_db: 0\nstop: {trials: 1e5}"
    assert_holds_target(pucchsim.metrics(scenario, *sets("receiver.type=correlation"))[0]["dtx_to_ack"], 0.01)


@pytest.mark.parametrize("signal", [
    "{type: pucch2, bits: 400, prbs: 16, symbols: 2, n_id: random}",
    "{type: pucch2, bits: 3, prbs: 1, sequences: zc-4}",
    "{type: pucch3, bits: 1706, prbs: 10, dmrs_additional: 1, group_hopping: disable}",
    "{type: pucch3, bits: 12, symbols: 4, hopping: intra-slot, modulation: pi2bpsk, sequences: nr-type2, fdss: 0.28, "
    "group: random}",
    "{type: pucch4, bits: 19, occ_length: 4, occ: 3, modulation: pi2bpsk, slots: 2, group_hopping: enable}",
])
def test_every_block_is_decoded_at_a_high_snr_by_every_estimator(pucchsim, signal):
    cases = ("cases: {lmmse: {}, ls: {receiver.estimator: ls}, dft: {receiver.estimator: dft}, "
             "irc: {receiver.combiner: irc}, prior: {receiver.prior: channel}, time: {channel.domain: time}}\n")
    for metrics in pucchsim.metrics(PLAIN + cases + f"signal: {signal}\nsnr_db: 25",
                                    *sets("stop.trials=48", "channel.rx_antennas=4", "channel.model=TDLB100-100")):
        assert metrics["bler"]["events"] == 0 and metrics["nmse"]["value"] < 0.2


def test_offsets_within_the_prefix_and_doppler_cost_little(pucchsim):
    scenario = PLAIN + """
signal: {type: pucch3, bits: 40, prbs: 4, dmrs_additional: 1, hopping: intra-slot}
snr_db: -8:2:-2
targets: {bler: 0.05}
cases:
  still: {channel: {model: TDLA30-10, domain: frequency}}
  moved: {channel: {model: TDLA30-500, timing_offset_us: 1.5, frequency_offset_hz: 300, domain: frequency}}
"""
    still, moved = (curve["required_snr_db"]["bler"]["value"] for curve in pucchsim.curves(scenario))
    assert moved - still < 1


def test_both_domains_agree(pucchsim):
    assert_agree(*(metrics["bler"] for metrics in pucchsim.metrics(
        PLAIN + "signal: {type: pucch2, bits: 22, prbs: 3}\nsnr_db: 2\nsweep: {channel.domain: [frequency, time]}")))


def test_the_covers_of_format_4_are_decoded_side_by_side(pucchsim):
    scenario = PLAIN.replace("TDLC300-100", "TDLA30-10") + """
signal: {type: pucch4, bits: 16, occ_length: 4}
snr_db: -3
cases:
  alone: {}
  shared: {users: [{signal.occ: 1}, {signal.occ: 2}, {signal.occ: 3}]}
"""
    alone, shared = (curve["points"][0] for curve in pucchsim.curves(scenario))
    for user in [shared, *shared["users"]]:
        assert_agree(user["metrics"]["bler"], alone["metrics"]["bler"])


def test_irc_rejects_an_interferer_of_another_format(pucchsim):
    mrc, irc = pucchsim.metrics(PLAIN + """
signal: {type: pucch3, hopping: intra-slot}
interferers: [{inr_db: 15, signal: {type: pucch1, bits: 1, n_id: random}}]
snr_db: 0
sweep: {receiver.combiner: [mrc, irc]}
""", *sets("channel.rx_antennas=4", "stop.trials=2000"))
    assert irc["bler"]["high"] < mrc["bler"]["low"] / 10


def test_papr_and_compare_take_the_coded_formats(pucchsim):
    file = pucchsim.write("s.yaml", PLAIN + "signal: {type: pucch3, modulation: pi2bpsk}\nsnr_db: [-6, 0]\n"
                          "interferers: [{sir_db: 3}]")
    ranking = pucchsim.json("compare", file, "--sets", "nr-type1,nr-type2", "--no-plot", *sets("stop.trials=1000"))
    assert ranking["rankings"][0]["metric"] == "bler" and ranking["rankings"][0]["sets"][0]["worst_pair"]
    assert pucchsim.json("papr", file, "--no-plot", *sets("papr.trials=64"))["curves"][0]["trials"] == 64


@pytest.mark.parametrize("signal, words", [
    ("{type: pucch2, bits: 40}", ["code rate would be 3.19", "at most 10 bits", "signal.prbs"]),
    ("{type: pucch2, bits: 11}", ["share a codeword"]),
    ("{type: pucch2, bits: 2}", ["3 to 1706"]),
    ("{type: pucch3, prbs: 7}", ["1 to 6, 8"]),
    ("{type: pucch3, n_id: 2000}", ["0 to 1023"]),
    ("{type: pucch4, occ: 2}", ["0 to 1"]),
    ("{type: pucch3}\nreceiver: {type: correlation}", ["up to 11 bits"]),
    ("{type: pucch4}\nusers: [{}]", ["another occ"]),
    ("{type: pucch1, sr: random, sr_cyclic_shift: 0}", ["resource of the HARQ bits"]),
])
def test_what_does_not_fit_is_refused_with_the_cure(pucchsim, signal, words):
    message = pucchsim("check", pucchsim.write("s.yaml", f"snr_db: 0\nsignal: {signal}"), status=2).stderr
    assert all(word in message for word in words), message


def test_the_requirements_of_the_coded_formats_are_met(pucchsim):
    """The rates lie far under their limit of 1 %, which 1600 trials then show. To be sure of the limit on DTX to ACK
    with so few, the threshold aims lower than the command's own, which only makes the test harder."""
    report = pucchsim.json("conformance", "--clauses", "8.3.4.1.2-1,8.3.4.2.2-1,8.3.5.2-1,8.3.6.2-1,8.3.13.2-1",
                           *sets("stop.trials=1600", "receiver.dtx_to_ack=0.004"))
    assert report["passed"] and {point["format"] for point in report["points"]} == {2, 3, 4}
    for point in report["points"]:
        assert point["at_limit"]["value"] <= point["target"] and point["dtx_to_ack"]["value"] <= 0.01
    assert "not a PUCCH format" in pucchsim("conformance", "--formats", "5", status=2).stderr


def test_a_positive_sr_moves_format_1_to_its_other_resource(pucchsim):
    signal = {"type": "pucch1", "bits": 2, "cyclic_shift": 1, "occ": 2}
    both = {**signal, "sr_cyclic_shift": 4, "sr_occ": 5}
    for sr, same in (("negative", signal), ("positive", {**signal, "cyclic_shift": 4, "occ": 5})):
        np.testing.assert_allclose(grid(pucchsim, {**both, "sr": sr}, "--payload", "01"),
                                   grid(pucchsim, same, "--payload", "01"), atol=1e-6)


def test_the_two_resources_of_format_1_are_four_orthogonal_signals(pucchsim):
    """With one bit, the DMRS and the data of opposite symbols cancel."""
    curves = pucchsim.curves("""
signal: {type: pucch1, bits: 1, sr: random, symbols: 4}
channel: {model: flat, rx_antennas: 1}
receiver: {dtx_to_ack: off}
snr_db: -3
stop: {trials: 4e4}
cases: {shift: {}, grid: {engine.path: grid}, cover: {signal: {sr_cyclic_shift: 0, sr_occ: 1}},
        coherent: {receiver.type: coherent}}
""")
    gain = 1 + 48 * linear(-3)
    expected = 3 / (1 + gain) - 3 / (1 + 2 * gain) + 1 / (1 + 3 * gain)
    for curve in curves[:3]:
        assert_fits(curve["points"][0]["metrics"]["bler"], expected)
    assert curves[3]["points"][0]["metrics"]["bler"]["value"] < 1.25 * expected


def test_the_threshold_of_format_1_holds_wherever_its_two_resources_lie(pucchsim):
    for metrics in pucchsim.metrics("signal: {type: pucch1, bits: 1, sr: random, symbols: 4}\nsnr_db: 0\n"
                                    "receiver: {type: coherent}\nstop: {trials: 1e5}\n"
                                    "sweep: {signal.cyclic_shift: [0, 6]}"):
        assert_holds_target(metrics["dtx_to_ack"], 0.01)
