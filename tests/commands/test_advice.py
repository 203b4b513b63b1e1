"""Warnings that name the key which would help, and no word where none would."""
import pytest

FORMAT0 = "signal: {type: pucch0, bits: 2}\nchannel: {model: TDLC300-100, rx_antennas: 2}\nsnr_db: [0, 14]\n"
FORMAT1 = FORMAT0.replace("pucch0", "pucch1")
PUSCH = "signal: {type: pusch, prbs: 2}\nchannel: {model: TDLB100, rx_antennas: 2}\nsnr_db: [6, 30]\n"
FORMAT3 = FORMAT0.replace("pucch0, bits: 2", "pucch3, bits: 8")
MRC = "receiver.combiner: mrc\n"  # stated, so that IRC is not advised


@pytest.mark.parametrize("scenario, key, mended", [
    (FORMAT0 + "channel.timing_offset_us: 2", "receiver.delay_window_us: [0, 3]", "receiver.delay_window_us=[0, 3]"),
    (PUSCH + "signal.comb: 1\nchannel.timing_offset_us: -4", "receiver.timing: estimate",
     "receiver={timing: estimate, delay_window_us: [-4, 1]}"),
    (FORMAT1 + "channel.frequency_offset_hz: 700", "receiver.frequency_window_hz: [-800, 800]",
     "receiver.frequency_window_hz=[-800, 800]"),
    (PUSCH + "channel.doppler_hz: 400", "receiver.time_interpolation: linear", "receiver.time_interpolation=linear"),
    (PUSCH + "signal.fdss: 0.28\nsignal.fdss_on: data\nsignal.modulation: 16qam", "receiver.prior: channel",
     "receiver.prior=channel"),
    (FORMAT0 + "interferers: [{signal: {group: same, cyclic_shift: 1}}]", "`users`", "receiver.noise=known"),
    (FORMAT1.replace("-100", "-10") + "interferers: [{inr_db: 20, signal: {group: auto, occ: 1}}]", "`users`",
     "receiver.dtx_to_ack=off"),
    (FORMAT0 + "interferers: [{sir_db: 6}]", "interferers.0.signal.n_id: random", "interferers.0.signal.n_id=random"),
    (FORMAT0 + "signal.sequences: pi2bpsk-cgs-12\nsignal.group: 3", "signal.group", "signal.group=0"),
    (FORMAT1 + "users: [{power_db: 3}]", "users.0.signal.cyclic_shift", "users.0.signal.occ=1"),
    (PUSCH + "channel.doppler_hz: 10\nchannel.frequency_offset_hz: 200", "frequency offset of 200 Hz",
     "receiver.frequency_window_hz=[-250, 250]"),
    *[(FORMAT3.replace("pucch3", name) + MRC + "interferers: [{sir_db: 3}]", "our own codewords",
       "interferers.0.signal.n_id=random") for name in ("pucch2", "pucch3", "pucch4")],
    (FORMAT3 + MRC + "signal.data_id: 5\nsignal.n_id: random\ninterferers: [{}]", "our own codewords",
     "interferers.0.signal.n_id=random"),
    (FORMAT3 + MRC + "interferers: [{signal.rnti: 2}]", "cyclic shift", "interferers.0.signal.n_id=random"),
    (FORMAT1 + "receiver: {type: coherent, noise: known, threshold: 6, combiner: irc}", "6 is out of reach",
     "receiver.combiner=mrc"),
    (FORMAT1 + "users: [{signal.occ: 1, channel.timing_offset_us: 1}]\nengine.path: reduced", "on time",
     "engine.path=auto"),
    (FORMAT1.replace("-100", "-900"), "the Doppler of 900 Hz", "receiver.frequency_window_hz=[-900, 900]"),
    (PUSCH.replace("TDLB100", "ETU") + "carrier.scs_khz: 30\nsignal.modulation: 16qam",
     "exceeds the cyclic prefix, costs this receiver 2 dB or more; set receiver.prior: learned",
     "receiver.prior=learned"),
    (FORMAT3 + "interferers: [{inr_db: 25, signal.n_id: random}]", "receiver.combiner: irc", "receiver.combiner=mrc"),
    (FORMAT3 + "receiver: {type: correlation, threshold: 0.95}", "0.95 is out of reach", "receiver.threshold=0.1"),
    ("signal: {type: pusch, prbs: 3, mcs: 24, symbols: 6, dmrs_additional: 0, rv: 3}\ncarrier.scs_khz: 30\n"
     "snr_db: [9, 21]\nchannel: {model: NTN-TDL-C, delay_spread_ns: 100, rx_antennas: 8, correlation: medium}",
     "set receiver.prior: generic", "receiver.prior=generic"),
    (FORMAT1 + "signal.sequences: nr-type2\nreceiver: {type: coherent, prior: learned, noise: known}",
     "without the known noise", "receiver.prior=generic"),
    (FORMAT0 + "receiver.delay_window_us: [0, 16]", "a delay of 16.7 us looks like", "receiver.delay_window_us=[0, 3]"),
    ("signal: {type: pucch1, sr: random, slots: 3, bundling: true}\nchannel: {model: TDLA30, doppler_hz: 400}\n"
     "receiver: {type: coherent, prior: channel, dtx_to_ack: off}\nsnr_db: [-15, -5]", "signal.bundling: false",
     "signal.bundling=false"),
])
def test_advice_names_its_key_and_ends_when_that_is_set(pucchsim, scenario, key, mended):
    file = pucchsim.write("s.yaml", scenario)
    warnings = pucchsim("check", file).stderr.splitlines()
    assert len(warnings) == 1 and key in warnings[0]
    assert pucchsim("check", file, "--set", mended).stderr == ""


@pytest.mark.parametrize("scenario", [
    FORMAT0 + "channel.timing_offset_us: 0.5", FORMAT1 + "channel.frequency_offset_hz: 50",
    PUSCH + "channel.doppler_hz: 10\nchannel.timing_offset_us: 1",
    FORMAT0 + "interferers: [{sir_db: 20, signal: {group: same, cyclic_shift: 1}}]",
    FORMAT0 + "signal.n_id: random\ninterferers: [{sir_db: 6}]"])
def test_a_sound_scenario_gets_no_advice(pucchsim, scenario):
    assert pucchsim("check", pucchsim.write("s.yaml", scenario)).stderr == ""


def test_many_curves_share_one_warning_which_the_result_keeps(pucchsim):
    file = pucchsim.write("s.yaml", FORMAT0 + "channel.timing_offset_us: 2\nsweep: {seed: '1:9'}\nstop.trials: 16")
    warnings = pucchsim.json("run", file, "--no-plot")["warnings"]
    assert len(warnings) == 1 and "seed=3 and 6 more: the timing offset" in warnings[0]
