"""Spectrum extension, the DMRS power, bundling and sub-slots."""
import math

import numpy as np
import pytest

from theory import assert_agree, assert_fits, linear, q


def grid(pucchsim, signal):
    sent = pucchsim.json("grid", pucchsim.write("g.yaml", f"signal: {{{signal}}}"))
    return np.array(sent["symbols"]) @ [1, 1j], sent


@pytest.mark.parametrize("kind", ["type: pusch, mcs: 3", "type: pucch3"])
def test_an_extension_repeats_the_spectrum_of_the_narrower_signal(pucchsim, kind):
    wide, narrow = (grid(pucchsim, f"{kind}, {prbs}")[0][0] for prbs in ("prbs: 8, extension_prbs: 1", "prbs: 6"))
    np.testing.assert_allclose(wide, np.take(narrow, range(-12, 84), mode="wrap"), atol=1e-6)


@pytest.mark.parametrize("keys, gains", [("extension_prbs: 1", [1, 2]),
                                         ("dmrs_power_db: 6", [14 / (12 + 2 * linear(6))])])
def test_the_data_gets_the_energy_of_its_copies_less_that_of_the_dmrs(pucchsim, keys, gains):
    """The SNR behind MMSE is 1 / mean(1 / (1 + snr)) - 1. With this extension, half of the DFT counts twice."""
    ber = pucchsim.metrics(f"signal: {{type: pusch, prbs: 6, {keys}}}\nsnr_db: 3\nstop.trials: 1000\n"
                           "receiver: {estimator: ideal, noise: known}")[0]["ber"]
    assert_fits(ber, q(math.sqrt(1 / np.mean(1 / (1 + linear(3) * np.array(gains))) - 1)))


@pytest.mark.parametrize("kind", ["type: pusch, prbs: 6, waveform: cp-ofdm, cdm_groups: 1", "type: pucch2",
                                  "type: pucch4"])
def test_a_stronger_dmrs_keeps_the_mean_power(pucchsim, kind):
    plain, boosted = (grid(pucchsim, f"{kind}, dmrs_power_db: {db}")[0] for db in (0, 3))
    assert np.mean(abs(boosted) ** 2) == pytest.approx(1, abs=1e-5)
    ratios = abs(boosted[abs(plain) > 0.1] / plain[abs(plain) > 0.1]) ** 2
    assert ratios.max() / ratios.min() == pytest.approx(linear(3), rel=1e-3)


@pytest.mark.parametrize("kind, receiver, snr_db", [
    ("pucch0", "correlation", -4), ("pucch1, bits: 2", "correlation", -14), ("pucch1, bits: 2", "coherent", -14),
    ("pucch3, bits: 6", "correlation", -11)])
def test_bundled_slots_of_a_still_channel_add_like_one_slot(pucchsim, kind, receiver, snr_db):
    one, bundled, apart = (metrics["bler"] for metrics in pucchsim.metrics(f"""
signal: {{type: {kind}}}
channel.model: flat
receiver: {{type: {receiver}, dtx_to_ack: off, noise: known}}
stop.trials: 12000
cases:
  one: {{snr_db: {snr_db}}}
  bundled: {{snr_db: {snr_db - 6.0206}, signal: {{slots: 4, bundling: true}}}}
  apart: {{snr_db: {snr_db - 6.0206}, signal.slots: 4}}"""))
    assert_agree(one, bundled)
    assert apart["low"] > bundled["high"]


def test_bundled_slots_hop_once_and_sub_slots_lie_within_a_slot(pucchsim):
    sent = grid(pucchsim, "type: pucch0, slots: 4, hopping: inter-slot, bundling: true")[1]
    assert sent["prbs"] == [0, 0, 51, 51]
    sent = grid(pucchsim, "type: pucch0, symbols: 2, slots: 2, subslot_symbols: 7, hopping: inter-slot")[1]
    assert (sent["symbol_numbers"], sent["prbs"]) == ([5, 6, 12, 13], [0, 0, 51, 51])
