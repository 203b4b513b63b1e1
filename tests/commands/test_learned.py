"""`prior: learned` on links that the generic prior does not expect, against receivers that are told more."""
import pytest

from theory import SIGMAS, deviation

CARRIER = "carrier: {scs_khz: 30, prbs: 51}\nchannel.rx_antennas: 2\nchannel.domain: frequency\n"


@pytest.mark.parametrize("link, told, snr_db, metric", [
    ("signal: {type: pucch1, bits: 2}\nchannel.model: TDLA30-1620\nreceiver.dtx_to_ack: 0.1\nstop.trials: 4000",
     "receiver.frequency_window_hz: [-1600, 1600]", -12, "ack_missed"),
    ("signal: {type: pucch2, bits: 4, symbols: 2, prbs: 8}\nchannel.model: TDLA30-10\nchannel.timing_offset_us: 2.2\n"
     "receiver.dtx_to_ack: off\nstop.trials: 5000",
     "receiver: {type: correlation, delay_window_us: [0, 3]}", -7, "bler"),
    ("signal: {type: pusch, prbs: 4, modulation: 16qam}\nchannel.model: ETU70\nstop.trials: 1000",
     "receiver.prior: channel", 16, "ber"),
    ("signal: {type: pusch, prbs: 2}\nchannel.model: TDLA30\nchannel.frequency_offset_hz: 700\nstop.trials: 3000",
     "receiver.prior: channel", 6, "ber"),
])
def test_it_is_within_a_decibel_of_the_receiver_that_is_told(pucchsim, link, told, snr_db, metric):
    bound, learned, generic = (metrics[metric] for metrics in pucchsim.metrics(CARRIER + link + f"""
cases:
  told: {{snr_db: {snr_db}, {told}}}
  learned: {{snr_db: {snr_db + 1}, receiver.type: coherent, receiver.prior: learned}}
  generic: {{snr_db: {snr_db + 1}, receiver.type: coherent}}
"""))
    assert deviation(bound) < 0.1 * bound["value"]
    assert learned["value"] < bound["value"] + SIGMAS * deviation(bound)
    assert generic["low"] > learned["high"]


def test_a_set_that_is_not_flat_keeps_the_generic_prior_and_says_so(pucchsim):
    file = pucchsim.write("s.yaml", "signal: {type: pucch1, sequences: nr-type2}\nsnr_db: 0\n"
                          "receiver: {type: coherent, prior: learned}")
    assert "keeps the generic prior" in pucchsim("check", file).stderr
