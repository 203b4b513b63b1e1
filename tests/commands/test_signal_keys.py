"""Signals as logs and RRC give them, and the notes on those that NR does not have."""
import numpy as np
import pytest

from test_coded import gold, qpsk


def grid(pucchsim, signal, carrier="{}"):
    file = pucchsim.write("s.yaml", f"signal: {signal}\ncarrier: {carrier}")
    return np.array(pucchsim.json("grid", file)["symbols"]) @ [1, 1j]


def c_init(symbol, identity):
    return (2 ** 17 * (symbol + 1) * (2 * identity + 1) + 2 * identity) % 2 ** 31


@pytest.mark.parametrize("start", [260, 2473])
def test_gold_dmrs_count_from_common_resource_block_0(pucchsim, start):
    carrier, block = f"{{start_prb: {start}}}", start + 40
    sent = grid(pucchsim, "{type: pucch2, prb: 40, prbs: 2}", carrier)
    assert sent[0, 1::3] == pytest.approx(qpsk(gold(c_init(13, 0), 8 * block + 16))[-8:], abs=1e-5)
    sent = grid(pucchsim, "{type: pusch, waveform: cp-ofdm, prb: 40, prbs: 2, n_id: 65535}", carrier)
    assert sent[2, ::2] == pytest.approx(2 ** 0.5 * qpsk(gold(c_init(2, 65535), 12 * block + 24))[-12:], abs=1e-5)


@pytest.mark.parametrize("hopping", ["neither", "enable"])
def test_the_type_2_dmrs_takes_16_bit_identities_and_does_not_hop(pucchsim, hopping):
    sent = grid(pucchsim, "{type: pucch3, prbs: 3, modulation: pi2bpsk, sequences: nr-type2, n_id: 2000, "
                          f"group_hopping: {hopping}}}")
    symbols = (1 - 2 * gold(c_init(3, 2000), 36)) * 1j ** (np.arange(36) % 2) * (1 + 1j) / 2 ** 0.5
    assert sent[3] == pytest.approx(np.fft.fft(symbols) / 6, abs=1e-5)


def test_a_short_type_2_dmrs_hops_by_a_16_bit_identity(pucchsim):
    sent = grid(pucchsim, "{type: pusch, prbs: 2, modulation: pi2bpsk, sequences: nr-type2, n_id: 65000, "
                          "group_hopping: enable}")
    group = (gold(65000 // 30, 24)[16:] @ 2 ** np.arange(8) + 65000) % 30
    assert sent[2, ::2] == pytest.approx(2 ** 0.5 * pucchsim.sequences("nr-type2-12")[group], abs=1e-5)


@pytest.mark.parametrize("typed, key, value", [
    ("0x4601", "rnti", 17921), ("true", "dmrs_additional", 1), ("off", "dmrs_additional", 0)])
def test_values_are_taken_as_logs_print_them(pucchsim, typed, key, value):
    file = pucchsim.write("s.yaml", f"signal: {{type: pucch3, {key}: {typed}}}\nsnr_db: 0")
    assert pucchsim.json("check", file)["signal"][key] == value


@pytest.mark.parametrize("signal, notes", [
    ("type: pucch2, prbs: 2, bits: 21, slots: 3", ["no 3 repetitions", "no code rate above 0.8"]),
    ("type: pucch2, prbs: 2, bits: 19, slots: 4", []),
    ("type: pucch1, slots: 16", ["no 16 repetitions"]),
    ("type: pucch3, sequences: nr-type2", ["no type 2 DMRS with QPSK"]),
    ("type: pusch, waveform: cp-ofdm, modulation: pi2bpsk", ["no pi/2-BPSK with CP-OFDM"]),
    ("type: pucch3, prbs: 3, modulation: pi2bpsk, sequences: nr-type2, group_hopping: enable", ["does nothing"]),
])
def test_a_signal_outside_nr_runs_with_a_note(pucchsim, signal, notes):
    file = pucchsim.write("s.yaml", f"signal: {{{signal}}}\nsnr_db: 0\nstop.trials: 16")
    told = [line for line in pucchsim("run", file, "--no-plot").stderr.splitlines() if line.startswith("note:")]
    assert len(told) == len(notes) and all(note in line for note, line in zip(notes, told))
