"""The tables on the terminal, and the columns of the CSV files."""
import pandas
import pytest

from conftest import sets

SWEEP = """
signal: {type: pucch0, bits: 2}
receiver: {dtx_to_ack: 0.1}
snr_db: "-12:1:4"
stop: {trials: 2000}
sweep: {channel.rx_antennas: [1, 2], channel.loss_db: [0, 0.5]}
cases:
  one: {signal.symbols: 1}
  "=two, with a label so long that it leaves no room for any column beside it": {signal.symbols: 2}
"""


def widest(text):
    return max(map(len, text.splitlines()))


def test_swept_keys_are_columns_and_the_summary_has_the_snr_needed(pucchsim):
    curves = pucchsim.curves(SWEEP)
    rows, summary = (pandas.read_csv(pucchsim.folder / "out" / name) for name in ("result.csv", "summary.csv"))
    keys = ["channel.rx_antennas", "channel.loss_db"]
    assert list(rows.columns[12:]) == ["user", "case", *keys]
    assert summary["case"].str[:5].tolist() == ["one"] * 4 + ["'=two"] * 4
    for curve, (_, row) in zip(curves, summary.iterrows(), strict=True):
        swept = [curve["overrides"][key] for key in keys]
        assert row[keys].tolist() == swept
        assert rows[rows.label == row.label][keys].drop_duplicates().values.tolist() == [swept]
        needed = curve["required_snr_db"]["ber"]
        assert [row.ber_target, row.ber_snr_db] == pytest.approx([needed["target"], needed["value"]])


def test_a_run_ends_with_the_snr_needed_and_fits_the_terminal(pucchsim):
    first = pucchsim.curves(SWEEP)[0]
    text = pucchsim("run", "scenario.yaml", "--no-plot").stdout
    assert widest(text) <= 80
    row = next(line for line in text.split("SNR needed, dB\n")[1].splitlines() if line.startswith(first["label"]))
    assert f"{first['required_snr_db']['bler']['value']:.2f} [" in row


def test_a_summary_of_the_user_stays_and_ours_is_kept_with_its_run(pucchsim):
    pucchsim.curves(SWEEP, *sets("sweep=", "cases="))
    pucchsim.curves(SWEEP, *sets("sweep=", "cases=", "seed=2"))
    assert len(list(pucchsim.folder.glob("out/previous/*/summary.csv"))) == 1
    mine = pucchsim.write("out/summary.csv", "my notes")
    done = pucchsim("run", "scenario.yaml", "--no-plot", "-o", "out", *sets("sweep=", "cases="))
    assert mine.read_text() == "my notes" and "summary.csv is not from a run" in done.stderr


@pytest.mark.parametrize("words", [["seq", "list"], ["seq", "stats", "lte-12", "nr-type1-12", "psk12-set1", "zc-12"],
                                   ["seq", "stats", "lte-12", "--each"]])
def test_the_tables_of_sequences_fit_the_terminal(pucchsim, words):
    assert widest(pucchsim(*words).stdout) <= 80


def test_papr_says_when_it_measured_one_group(pucchsim):
    file = pucchsim.write("one.yaml", "signal: {type: pucch1}\npapr: {trials: 200}\nsweep: {signal.symbols: [4, 14]}")
    text = pucchsim("papr", file, "--no-plot", "-o", "out").stdout
    assert "measures one sequence group" in text and widest(text) <= 80
    assert set(pandas.read_csv(pucchsim.folder / "out/result.csv")["signal.symbols"]) == {4, 14}
    assert "one sequence group" not in pucchsim("papr", file, "--no-plot", *sets("signal.group=random")).stdout


def test_each_block_of_the_amplifier_table_has_the_back_off(pucchsim):
    file = pucchsim.write("a.yaml", """
carrier: {prbs: 25}
signal: {type: pusch, prbs: 2}
papr: {trials: 16}
amplifier: {model: rapp, backoff_db: [1, 2], trials: 64}
cases: {a case with a label of some length: {}}
""")
    lines = pucchsim("papr", file, "--no-plot", "-o", "out").stdout.splitlines()
    headings = [line for line in lines if "ACLR (dB)" in line or "EVM (%)" in line]
    assert len(headings) == 2 and all("back-off (dB)" in line for line in headings)
