"""Counts depend on the scenario and the seed alone."""
import pytest

SCENARIO = """
signal: {type: pucch0, bits: 2, group: random}
channel: {model: PedB, doppler_hz: 50, rx_antennas: 2}
receiver: {dtx_to_ack: 0.1}
snr_db: [-6, 0, 13]
stop: {errors: 60, min_trials: 100, max_trials: 5003}
cases:
  alone: {}
  interfered: {interferers: [{sir_db: 6}]}
  time: {channel.domain: time, receiver.type: coherent}
  users: {users: [{signal.cyclic_shift: 1}], signal.n_id: random}
  rare: {stop.method: importance}
  estimated: {signal: {type: pucch1, symbols: 6}, receiver.type: coherent, interferers: [{inr_db: 3}]}
  pusch: {signal: {type: pusch, bits: 1}, receiver.dtx_to_ack: off}
"""


def test_any_number_of_threads_gives_the_same_result(pucchsim):
    one, two, seven = (pucchsim.curves(SCENARIO, "--threads", threads) for threads in (1, 2, 7))
    assert one == two == seven
    assert [curve["path"] for curve in one[:5]] == ["reduced", "reduced", "grid", "reduced", "reduced"]
    assert {point["stop"] for curve in one for point in curve["points"]} == {"errors", "max_trials"}
    assert pucchsim.curves(SCENARIO, "--set", "seed=2") != one


def test_a_curve_does_not_depend_on_the_others(pucchsim):
    among_others = pucchsim.curves(SCENARIO)
    for label, index in (("alone: {}", 0), ("interfered: {interferers: [{sir_db: 6}]}", 1)):
        assert pucchsim.curves(SCENARIO, "--set", f"cases={{{label}}}") == [among_others[index]]


def test_sets_that_are_compared_take_one_path(pucchsim):
    file = pucchsim.write("s.yaml", "signal: {type: pucch0}\nsnr_db: 0\nstop: {trials: 100}")
    for sets, path in (("lte-12,nr-type1-12", "reduced"), ("lte-12,pi2bpsk-cgs-12", "grid")):
        curves = pucchsim.json("compare", file, "--sets", sets, "--no-plot")["curves"]
        assert [curve["path"] for curve in curves] == [path, path]


def test_curves_share_their_draws(pucchsim):
    lte, nr = pucchsim.metrics("signal: {type: pucch1, group: random}\nchannel: {model: TDLC300}\nsnr_db: -12\n"
                               "receiver: {type: coherent, dtx_to_ack: off}\nstop: {trials: 4000}\n"
                               "sweep: {signal.sequences: [lte-12, nr-type1-12]}")
    assert lte["ber"]["events"] == nr["ber"]["events"] > 100


@pytest.mark.parametrize("cap", ["portable", "sse4", "avx2"])
def test_every_instruction_set_gives_the_same_draws(pucchsim, cap):
    fixed = ("--set", "stop={trials: 1500}")
    best = pucchsim.curves(SCENARIO, *fixed)
    capped = pucchsim.json("run", "scenario.yaml", "--no-plot", *fixed, env={"PUCCHSIM_SIMD": cap})["curves"]
    assert {curve["path"] for curve in capped} == {"grid", "reduced"}
    for a, b in zip(best, capped):
        for p, q in zip(a["points"], b["points"]):
            # Without a fused multiply-add, rounding may tip a rare decision.
            assert abs(p["metrics"]["bler"]["events"] - q["metrics"]["bler"]["events"]) <= 2
