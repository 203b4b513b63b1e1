"""What YAML forbids is refused with its line, what it allows is read, and the schema agrees with the program."""
import json

import jsonschema
import pytest
import yaml

BASE = "signal: {type: pucch0}\nsnr_db: 0\n"


@pytest.mark.parametrize("text, word", [
    ('name: "EPA study\nchannel:\n  model: EPA\n', "not closed"),
    ("name: 'EPA study\nchannel:\n  model: EPA\n", "not closed"),
    ("name: 'Ann\nchannel: {model: EPA}\n# of the users'\n", "not closed"),
    ('receiver: {type: "coherent}\nseed: 2\n', "not closed"),
    ("channel: {model: EPA\n", "not closed"),
    ("seed: 1\x04\nchannel: {model: EPA}\n", "U+0004"),
    ("channel: {model: EPA,, rx_antennas: 2}\n", "not valid YAML"),
    ("sweep: {seed: [1,, 2]}\n", "not valid YAML"),
    ("name: @a\n", "not valid YAML"),
    ("name: a: b\n", "not valid YAML"),
    ('name: "a" b\n', "not valid YAML"),
    ("channel: {model: EPA}}\n", "not valid YAML"),
    ('name: "it\\\'s"\n', "escape"),
    ('name: "\\ud83d alone"\n', "escape"),
    ("channel\nseed: 2\n", "key: value"),
    ("name: !include other.yaml\n", "!include"),
    ("channel: *absent\n", "no anchor"),
    ("x-a: &a [*a]\n", "contains it"),
])
def test_what_is_not_yaml_is_refused_with_its_line(pucchsim, text, word):
    message = pucchsim("check", pucchsim.write("s.yaml", BASE + text), status=2).stderr
    assert word in message and ("s.yaml:3:" in message or word == "U+0004"), message


@pytest.mark.parametrize("text, name", [
    (r'name: "a \ud83d\ude00 b \uD83D\uDE00"', "a 😀 b 😀"), (r"name: '\ud83d\ude00'", r"\ud83d\ude00"),
    (r'name: "\\ud83d \ud83d\ude00"', r"\ud83d 😀"), (r'name: "a\_b\Nc\/\xe9"', "a\u00a0b\x85c/é"),
    ('name: "two\n  lines"', "two lines"), ("name: >-\n  it's\n  \"so", "it's \"so"), ("name: 5\" disk", '5" disk'),
    ("\t\n\t# tabs\nname:\ta\n \t\n", "a"), ("name: !!str null", "null"),
    ("channel: {model: EPA, speed_kmh:}\nname: é", "é"), ("x-a:\n-\t&a b\nname: *a", "b"),
    ("name: a\n# was:\u2028name: b", "a"), ("x-a: {b: &b why?, c:[1]}\nname: *b", "why?"),
    ('x-a: &a\n  name: "two\n    lines"\n<<: *a', "two lines"),
])
def test_what_is_yaml_is_read(pucchsim, text, name):
    assert pucchsim.json("check", pucchsim.write("s.yaml", BASE + text))["name"] == name


@pytest.mark.parametrize("layout", [{}, {"ensure_ascii": False, "indent": "\t"}, {"separators": (",", "\n:")}])
def test_any_json_is_a_scenario_and_its_result_repeats(pucchsim, layout):
    labels = ["😀", "a\u2028b\x7f\x85c", "long" * 400]
    scenario = {"signal": {"type": "pucch0"}, "snr_db": 0, "stop": {"trials": 1}, "cases": dict.fromkeys(labels, {})}
    curves = pucchsim.curves(pucchsim.write("s.json", json.dumps(scenario, **layout)))
    assert [curve["label"] for curve in curves] == labels
    assert pucchsim.json("run", "out/result.json", "--no-plot")["curves"] == curves


def test_json_is_refused_with_its_line(pucchsim):
    text = '{\n "signal": {"type": "pucch0"},\n "seed": 1\n,\n "snr_db": %s\n}'
    for value, word in (("1000", "'1000' is not allowed"), ('0, "seed": 2', "also on line 3"), ("[0,5, 1,5]", "comma")):
        message = pucchsim("check", pucchsim.write("s.json", text % value), status=2).stderr
        assert "s.json:5:" in message and word in message


def test_the_schema_accepts_what_the_program_does(pucchsim):
    validator = jsonschema.Draft7Validator(json.loads(pucchsim("schema").stdout))
    pucchsim.write("taps.csv", "delay_ns,power_db\n0,0\n")
    for text in ("signal.bits: 2", "Channel: {Model: epa5, RX-Antennas: 2}", "receiver: {dtx_to_ack: 1 %}",
                 "receiver.dtx_to_ack: Off", "receiver.type: Coherent", "signal.hopping: off", "interferers: none",
                 "carrier: {scs_khz: '30'}", "channel.loss_db: −1", "stop: {trials: 1e6}", "name: 5", "name: yes",
                 "interferers: [{known: 'yes', signal.n_id: 3, channel: {timing_offset_us: {uniform: [0, 1e0]}}}]",
                 "interferers: [~]\ninterferers.0.sir_db: 3", "channel.model: {file: taps.csv}", "targets.bler: 10%",
                 "channel: {model: {delays_ns: [0, 1e3], powers_db: [0, -3], los_db: 3}}", "x-a: [1]", "Sweep:",
                 "signal.n_id: '0x1F'", "seed: 18446744073709551615", "signal.dmrs_additional: true"):
        pucchsim("check", pucchsim.write("s.yaml", BASE + text))
        validator.validate(yaml.safe_load(BASE + text))
    for text in ("signal.bit: 2", "receiver: {type: coherant}", "channel.rx_antennas: 0", "users: [{sir_db: 0}]"):
        pucchsim("check", pucchsim.write("s.yaml", BASE + text), status=2)
        assert not validator.is_valid(yaml.safe_load(BASE + text))
