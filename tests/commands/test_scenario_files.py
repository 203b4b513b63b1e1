"""Scenarios as people type and save them, and the messages for those that are wrong."""
import json

import pytest
import yaml

CLEAN = """# 5 µs
signal: {type: pucch1, n_id: 10, hopping: intra-slot}
channel: {model: TDLC300, doppler_hz: 100}
receiver: {dtx_to_ack: off}
snr_db: "-10:2:10"
stop: {max_trials: 1000000}
"""
BASE = "signal: {type: pucch0}\nsnr_db: 0\n"


@pytest.mark.parametrize("content", [
    CLEAN.encode("utf-8-sig"), CLEAN.encode("utf-16"), CLEAN.encode("utf-16-be"), CLEAN.encode("cp1252"),
    CLEAN.replace("\n", "\r\n"), CLEAN.replace("1000000", "1e6"), CLEAN.replace("1000000", "1_000_000"),
    CLEAN.replace("n_id: 10", "n_id: 010"), CLEAN.replace("-10", "−10"), CLEAN.replace('"', ""),
    CLEAN.replace('"-10:2:10"', "[-10:2:0, 2, 4:2:10]"), CLEAN.replace("off", "false"), "---\n" + CLEAN + "...\n",
    CLEAN.replace("TDLC300, doppler_hz: 100", "TDLC300-100"), CLEAN.replace("TDLC300", "tdl_c300-100"),
    CLEAN.replace("signal", "Signal").replace("intra-slot", "Intra_Slot").replace("pucch1", "PUCCH1"),
    CLEAN.replace("channel: {model: TDLC300,",
                  "x-a: &a {model: PedA, doppler_hz: 3}\nchannel: {<<: *a, model: TDLC300,"),
    CLEAN.replace("receiver: {dtx_to_ack: off}", "receiver:\n\u00a0\u00a0dtx_to_ack:\u00a0off"),
    "```yaml\n" + CLEAN + "```\n",
    CLEAN.replace("stop: {max_trials: 1000000}", "stop.max_trials: 1000000"),
])
def test_an_ordinary_file_just_works(pucchsim, content):
    expected = pucchsim("check", pucchsim.write("s.yaml", CLEAN)).stdout
    (pucchsim.folder / "s.yaml").write_bytes(content if isinstance(content, bytes) else content.encode())
    done = pucchsim("check", "s.yaml")
    assert (done.stdout, done.stderr) == (expected, "")


def test_a_label_in_a_code_page_is_read_and_said_to_be(pucchsim):
    (pucchsim.folder / "s.yaml").write_bytes((BASE + "cases: {Müller: {}}").encode("cp1252"))
    done = pucchsim("check", "s.yaml")
    assert "Müller" in done.stdout and "Windows-1252" in done.stderr


def test_check_fills_in_the_defaults(pucchsim):
    filled = yaml.safe_load(pucchsim("check", pucchsim.write("mine.yaml", BASE)).stdout)
    pucchsim.write("again.yaml", yaml.dump(filled))
    assert pucchsim.json("check", "again.yaml") == pucchsim.json("check", "mine.yaml")
    assert (filled["name"], filled["seed"]) == ("mine", 1)
    assert filled["carrier"] == {"scs_khz": 15, "prbs": 52, "start_prb": 0}
    assert filled["signal"]["start_symbol"] == 13 and filled["signal"]["sequences"] == "nr-type1-12"
    assert filled["stop"] == {"errors": 200, "max_trials": 10 ** 7, "min_trials": 10000, "method": "plain"}


def test_check_prints_only_the_keys_that_apply(pucchsim):
    file = pucchsim.write("s.yaml", "signal: {type: pucch2}\nsnr_db: 0\n")
    shown = yaml.safe_load(pucchsim("check", file).stdout)
    assert "rnti" in shown["signal"] and not {"waveform", "occ", "cyclic_shift"} & set(shown["signal"])
    assert "doppler_hz" not in shown["channel"] and "sr_missed" not in shown["targets"]
    assert pucchsim.json("check", file)["signal"]["waveform"] == "dft-s-ofdm"
    for setting in ("interferers=[{signal.type: pusch}]", "sweep.signal.type=[pucch2, pusch]"):
        assert "waveform: dft-s-ofdm" in pucchsim("check", file, "--set", setting).stdout


def test_a_seed_has_64_bits(pucchsim):
    seeds = [2 ** 53, 2 ** 53 + 1, 2 ** 64 - 2, 2 ** 64 - 1]
    curves = pucchsim.curves(f"signal.type: pusch\nsnr_db: 0\nstop.trials: 64\nsweep: {{seed: {seeds}}}")
    assert [curve["overrides"]["seed"] for curve in curves] == seeds
    assert len({curve["points"][0]["metrics"]["nmse"]["value"] for curve in curves}) == 4
    assert pucchsim.json("run", "out/result.json", "--no-plot")["curves"] == curves
    for text in (f"seed: {2 ** 64}", "seed: -1", "seed: 1.5e18", f"sweep: {{seed: '{2 ** 53 + 1}:{2 ** 53 + 9}'}}"):
        assert "not allowed" in pucchsim("check", pucchsim.write("s.yaml", BASE + text), status=2).stderr


def test_every_metric_can_have_a_target(pucchsim):
    text = ("snr_db: '-12:2:4'\nstop.trials: 2e4\nreceiver.dtx_to_ack: 0.2\ncases:\n"
            "  sr: {signal: {type: pucch0, sr: random}}\n  crc: {signal: {type: pucch2, bits: 12, prbs: 2}}\n"
            "  data: {signal: {type: pusch, mcs: 0}, stop.trials: 200}\n")
    targets = json.loads(pucchsim("schema").stdout)["definitions"]["targets"]["properties"]
    curves = pucchsim.curves(text + f"targets: {dict.fromkeys(targets, 0.01)}")
    assert {metric for curve in curves for metric in curve["points"][0]["metrics"]} == set(targets)
    for curve in curves:
        assert set(curve["required_snr_db"]) == set(curve["points"][0]["metrics"])
    rates = {point["snr_db"]: point["metrics"]["undetected"]["value"] for point in curves[1]["points"]}
    needed = curves[1]["required_snr_db"]["undetected"]["value"]
    assert rates[needed // 2 * 2] > 0.01 > rates[needed // 2 * 2 + 2]


@pytest.mark.parametrize("line, words", [
    ("channel: {dopler_hz: 5}", ["channel.dopler_hz", "did you mean 'doppler_hz'"]),
    ("doppler_hz: 5", ["did you mean 'channel.doppler_hz'"]),
    ("recever: {type: coherent}", ["did you mean 'receiver'"]),
    ("channel: {model: PedC}", ["channel.model", "'PedC'", "PedA, PedB"]),
    ("signal.bits: 3", ["signal.bits", "3 is not allowed", "0 to 2"]),
    ("signal.prb: 300", ["carrier.start_prb"]),
    ("signal.n_id: 1024", ["0 to 1023"]),
    ("signal.bits:", ["signal.bits", "missing"]),
    ("snr_db: 1", ["duplicate key 'snr_db'", "line 2"]),
    ("signal.type: pucch1", ["duplicate", "s.yaml:1"]),
    ("signal.fdss: 0,28", ["decimal point"]),
    ("channel: {model: flat, doppler_hz: 5,5}", ["decimal comma"]),
    ("sweep: {signal.fdss: [0,1, 0,2]}", ["decimal comma"]),
    ("signal.fdss: .nan", ["'.nan'", "0 to 0.5"]),
    ("channel: {model: TDL-C}", ["needs channel.delay_spread_ns"]),
    ("channel: {model: PedA, delay_spread_ns: 30}", ["delay_spread_ns", "TDL-A to TDL-E"]),
    ("channel: {model: TDLC300-100, doppler_hz: 5}", ["doppler_hz", "100"]),
    ("channel: {model: flat, doppler_hz: 5, speed_kmh: 3}", ["contradicts"]),
    ("channel: {model: flat, speed_kmh: 3}", ["carrier.frequency_ghz"]),
    ("channel: {doppler_hz: 5}", ["no effect", "fading"]),
    ("stop: {trials: 10, errors: 5}", ["contradicts"]),
    ("interferers: [{sir_db: 0, inr_db: 3}]", ["contradicts"]),
    ("interferers: [{channel: {rx_antennas: 2}}]", ["interferers.0.channel.rx_antennas"]),
    ("receiver: {estimator: ls}", ["no effect", "coherent"]),
    ("signal.hopping: intra-slot", ["2 symbols"]),
    ("signal.sequences: lte-24", ["length 24", "length 12"]),
    ("signal.sequences: nr-typ1-12", ["nr-type1-12"]),
    ("signal.group: 30", ["0 to 29"]),
    ("stop: {method: importance}", ["does not apply to awgn"]),
    ("\tseed: 1", ["tab"]),
    ("seed: [1", ["not valid YAML"]),
    ("seed: " + "[" * 100, ["limit of 32"]),
    ("channel: {rx_antennas: 100000}", ["1 to 256"]),
    ("sweep: {seed: '1:1000', signal.n_id: '0:999'}", ["limit of 4096"]),
    ("sweep: {snr_db: ['0:1e-6:10']}", ["limit of 1000"]),
    ("x-a: [&a0 [1, 1], " + ", ".join(f"&a{i + 1} [{f'*a{i}, ' * 9}1]" for i in range(12)) + "]", ["aliases expand"]),
])
def test_a_bad_scenario_is_refused_with_its_place(pucchsim, line, words):
    pucchsim.write("s.yaml", BASE + line)
    message = pucchsim("run", "s.yaml", status=2).stderr
    assert all(word in message for word in ["s.yaml:3:", *words]), message
    assert not (pucchsim.folder / "results").exists()


def test_what_is_missing_or_too_large_is_named(pucchsim):
    for text, word in (("snr_db: 0", "signal.type"), ("signal.type: pucch0", "snr_db"), ("", "signal.type"),
                       (BASE + "#" * (3 << 20), "limit of 2 MiB"),
                       ("signal: {type: pusch, prbs: 4, sequences: lte-12}", "length 12, but a DMRS on 4 PRB")):
        assert word in pucchsim("check", pucchsim.write("s.yaml", text), status=2).stderr
    assert "No such file" in pucchsim("check", "absent.yaml", status=2).stderr


def test_cases_cross_the_sweep_and_flags_pin_it(pucchsim):
    text = BASE + ("stop: {trials: 1}\nchannel: {delay_spread_ns: 30}\ncases: {A: {}, B: {signal: {bits: 2}}}\n"
                   "sweep: {channel.model: [Ped-A, tdl_c], channel: {rx_antennas: [2]}}")
    curves = pucchsim.curves(text)
    assert [curve["label"] for curve in curves] == [f"{case}, {model}, rx_antennas=2"
                                                    for case in "AB" for model in ("PedA", "TDL-C")]
    assert curves[3]["overrides"] == {"signal.bits": 2, "channel.model": "TDL-C", "channel.rx_antennas": 2}
    pinned = pucchsim("check", "scenario.yaml", "--set", "channel.model=PedB")
    assert "PedA" not in pinned.stdout and "delay_spread_ns: 30 has no effect" in pinned.stderr


def test_speed_becomes_doppler(pucchsim):
    text = "signal: {type: pucch1}\nsnr_db: 0\nstop: {trials: 3000}\ncarrier: {frequency_ghz: 2.99792458}\n"
    by_speed, by_doppler = pucchsim.metrics(text + "channel.model: flat\nchannel.domain: frequency\n"
                                            "cases: {a: {channel.speed_kmh: 360}, b: {channel.doppler_hz: 1000}}")
    assert by_speed == by_doppler and by_speed["bler"]["events"] > 100


def test_grid_prints_the_sent_elements(pucchsim):
    pucchsim.write("s.yaml", "signal: {type: pucch0, bits: 2}")
    first, second = pucchsim.json("grid", "s.yaml", "--slot", "0", "--payload", "01")["symbols"][0][:2]
    # Group 0 starts with the phases -3 and 1, and the shift is (3 + 234) mod 12 = 9.
    assert first + second == pytest.approx([-0.5 ** 0.5, -0.5 ** 0.5, 0.5 ** 0.5, -0.5 ** 0.5], abs=1e-6)
    assert "signal.bits is 2" in pucchsim("grid", "s.yaml", "--payload", "1", status=2).stderr
    third, later, fourth = (pucchsim.json("grid", "s.yaml", "--slot", slot) for slot in (3, 10 ** 12 + 3, 4))
    assert third == later != fourth
    assert "counted from 0" in pucchsim("grid", "s.yaml", "--slot=-1", status=2).stderr


def test_init_writes_a_valid_scenario_and_overwrites_nothing(pucchsim):
    pucchsim("init")
    assert pucchsim.json("check", "scenario.yaml")["signal"]["type"] == "pucch0"
    assert "exists already" in pucchsim("init", status=2).stderr
