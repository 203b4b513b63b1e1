"""IRC where it is easily led astray."""
from theory import assert_agree

CARRIER = "carrier: {scs_khz: 30, prbs: 51}\nreceiver: {dtx_to_ack: off}\nstop: {trials: 3000}\n"


def block_errors(pucchsim, scenario):
    return [metrics["bler"] for metrics in pucchsim.metrics(CARRIER + scenario)]


def test_the_timing_is_searched_behind_the_rejection(pucchsim):
    assert_agree(*block_errors(pucchsim, """
signal: {type: pucch2, bits: 22, symbols: 2, prbs: 9, hopping: intra-slot}
channel: {model: TDLA30-10, rx_antennas: 4}
interferers: [{inr_db: 20, signal: {n_id: random}}]
receiver.combiner: irc
snr_db: -5
sweep: {receiver.timing: [estimate, none]}
"""))


def test_a_user_from_the_direction_of_the_interferer_is_not_rejected(pucchsim):
    mrc, irc = block_errors(pucchsim, """
signal: {type: pucch2, bits: 11, symbols: 2, prbs: 2}
channel: {model: awgn, rx_antennas: 2}
interferers: [{inr_db: 20, signal: {n_id: random}}]
cases: {mrc: {snr_db: 17}, irc: {snr_db: 19.5, receiver.combiner: irc}}
""")
    assert irc["high"] < mrc["low"]


def test_a_burst_between_the_pilots_costs_little_more_than_its_symbols(pucchsim):
    """Two of twelve data symbols are 0.8 dB, and IRC gets as much again."""
    for antennas, snr_db in ((1, -3), (4, -10)):
        alone, beside = block_errors(pucchsim, f"""
signal: {{type: pucch3, bits: 16}}
channel: {{model: TDLC300-100, rx_antennas: {antennas}}}
cases:
  alone: {{snr_db: {snr_db}}}
  beside:
    snr_db: {snr_db + 1.6}
    receiver.combiner: irc
    interferers: [{{inr_db: 20, signal: {{type: pucch2, symbols: 2, bits: 4, n_id: random}}}}]
""")
        assert beside["high"] < alone["low"]
