"""Keys that are right alone, together. The laws roam among them; these have a value to meet."""
import numpy as np
import pytest

from conftest import sets
from theory import assert_agree, assert_fits, assert_holds_target

CARRIER = "carrier: {scs_khz: 30, prbs: 51}\n"


def block_errors(curves):
    return [point["metrics"]["bler"]["events"] for curve in curves for point in curve["points"]]


def test_format_4_with_few_bits_has_no_errors_at_a_high_snr(pucchsim):
    assert not any(block_errors(pucchsim.curves("""
signal: {type: pucch4, bits: 6, occ_length: 4}
channel: {model: awgn, rx_antennas: 2}
receiver: {dtx_to_ack: off}
snr_db: [-3, 5, 20]
stop: {trials: 1000}
sweep: {receiver.list_size: [8, 32]}
""")))


@pytest.mark.parametrize("signal, channel", [
    ("{type: pucch2, bits: 100, symbols: 2, prbs: 16}", "{model: awgn, timing_offset_us: 0.3}"),
    ("{type: pucch2, bits: 100, symbols: 2, prbs: 16}", "{model: awgn, timing_offset_us: {uniform: [0, 2]}}"),
    ("{type: pucch2, bits: 90, prbs: 8}", "{model: PedB}"),
    ("{type: pusch, prbs: 16, modulation: 16qam}", "{model: awgn, timing_offset_us: 0.31}"),
    ("{type: pusch, prbs: 16, modulation: 16qam}", "{model: TDLA30, timing_offset_us: {uniform: [0, 2]}}"),
])
def test_the_true_prior_has_no_floor_behind_a_timing_search(pucchsim, signal, channel):
    assert block_errors(pucchsim.curves(
        CARRIER + f"signal: {signal}\nchannel: {channel}\nsnr_db: 45\nstop.trials: 1000\n"
        "receiver: {prior: channel, timing: estimate, dtx_to_ack: off}",
        *sets("channel.rx_antennas=2", "channel.domain=frequency"))) == [0]


def test_another_cell_does_not_inherit_the_identity_of_our_data(pucchsim):
    assert_agree(*(metrics["bler"] for metrics in pucchsim.metrics("""
signal: {type: pucch3, bits: 8}
channel: {model: TDLC300-100, rx_antennas: 2}
interferers: [{sir_db: 0, signal.n_id: random}]
receiver: {dtx_to_ack: off}
snr_db: -9
stop: {trials: 4000}
cases: {plain: {}, stated: {signal.data_id: 5}}
""")))


def test_a_user_has_the_receiver_of_its_own_format(pucchsim):
    first, second = (curve["points"][0] for curve in pucchsim.curves(CARRIER + """
channel: {model: TDLA30-10, rx_antennas: 2, domain: frequency}
receiver: {dtx_to_ack: off}
snr_db: -6
stop: {trials: 4000}
x-late: &late {signal: {type: pucch3, bits: 40, prbs: 4, prb: 5}, channel.timing_offset_us: 2}
cases:
  wanted: *late
  beside: {signal: {type: pucch1}, users: [*late]}
"""))
    assert_agree(first["metrics"]["bler"], second["users"][0]["metrics"]["bler"])
    assert "nmse" in second["users"][0]["metrics"] and "nmse" not in second["metrics"]


def test_pusch_and_pucch_on_other_prbs_are_decoded_side_by_side(pucchsim):
    point = pucchsim.curves("signal: {type: pusch, prbs: 4}\nsnr_db: 0\nstop.trials: 5e4\n"
                            "users: [{signal: {type: pucch0, prbs: 1, prb: 20}}]")[0]["points"][0]
    assert "dtx_to_ack" not in point["metrics"] and point.get("threshold") is None
    assert_holds_target(point["users"][0]["metrics"]["dtx_to_ack"], 0.01)


def test_false_alarms_are_weighted_where_the_receiver_is_told_the_biased_fades(pucchsim):
    assert_holds_target(pucchsim.metrics("""
signal: {type: pucch2, bits: 4}
channel: {model: TDLA30, rx_antennas: 4}
receiver: {estimator: ideal, dtx_to_ack: 0.05}
snr_db: -5
stop: {trials: 2e5, method: importance}
""")[0]["dtx_to_ack"], 0.05)


def test_the_pairs_under_a_threshold_are_those_of_brute_force(pucchsim):
    """From a run of each of the 870 pairs at 4 dB: the mean is 0.0084, the 95th percentile 0.0143, the worst 0.027."""
    file = pucchsim.write("s.yaml", CARRIER + """
signal: {type: pucch0, bits: 1, symbols: 2, hopping: intra-slot}
channel: {model: TDLC300-100, rx_antennas: 2}
interferers: [{sir_db: 6}]
snr_db: [2, 4]
stop: {trials: 1e5}
""")
    ranking = pucchsim.json("compare", file, "--sets", "nr-type1-12,zc-12", "--no-plot")["rankings"][0]
    entry = next(entry for entry in ranking["sets"] if entry["name"] == "nr-type1-12")
    pairs, worst = entry["pairs"], entry["worst_pair"]
    assert pairs["snr_db"] == 4 and np.nanmax(np.array(pairs["rates"], dtype=float)) < 0.04
    # 870 pairs of ten errors give the mean to 1.2 %, and thresholds from 20 false ACKs raise it by up to 2 %.
    assert pairs["mean"] == pytest.approx(0.0084, rel=0.08)
    assert pairs["percentile_95"] == pytest.approx(0.0143, rel=0.15)
    assert sorted((worst["group"], worst["interferer_group"])) in ([0, 24], [14, 23], [6, 7], [11, 19])
    assert_fits(worst["points"][1]["metrics"]["ack_missed"], 0.027)
