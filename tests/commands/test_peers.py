"""The waveforms against those of other programs, by check values of their outputs in peers/.

Formats 0 and 1 and the sequences are from srsRAN Project 25.10. Formats 2 to 4 are from python_5gtoolbox at 2f927c0,
and srsRAN's encoder gives the same coded bits. PUSCH is from NVIDIA Aerial at 90e02e7, python_5gtoolbox, NeoRadium
and Sionna 1.2.1. None of those has its hopping, a double symbol on port 7 under a DFT, or the type 2 sequence; those
parts come from a separate coding of the standard's formulas. All printed five decimals or more.
"""
import json
from pathlib import Path

import numpy as np
import pytest


def cases(name):
    return [json.loads(line) for line in (Path(__file__).parent / "peers" / name).read_text().splitlines()]


def assert_check_values(elements, case):
    """Two sums of all elements under chirps. One wrong bit moves them by 0.1 or more, and rounding by far less."""
    n = np.arange(1, elements.size + 1)
    sums = [np.sum(elements.ravel() * np.exp(1j * rate * n ** 2)) for rate in (1, 2 ** 0.5)]
    np.testing.assert_allclose([part for total in sums for part in (total.real, total.imag)], case["check"], rtol=0,
                               atol=1e-5 + 2e-5 * elements.size ** 0.5, err_msg=str(case))


@pytest.mark.parametrize("name", [*(f"pucch{number}" for number in range(5)), "pusch"])
def test_the_grids_are_those_of_a_peer(pucchsim, name):
    own = [case for case in cases("grids.jsonl") if case["signal"]["type"] == name]
    assert len(own) == (25 if name == "pusch" else 20)
    for case in own:
        file = pucchsim.write("g.yaml", json.dumps({"carrier": case["carrier"], "signal": case["signal"]}))
        payload = ["--payload", case["payload"]] if case["payload"] else []
        sent = pucchsim.json("grid", file, "--slot", case["slot"], *payload)
        assert_check_values(np.array(sent["symbols"]) @ [1, 1j], case)


def test_the_low_papr_sequences_are_those_of_a_peer(pucchsim):
    for case in cases("sequences.jsonl"):
        base = pucchsim.sequences(f"nr-type1-{'v1-' * case['v']}{case['length']}")[case["u"]]
        shift = np.exp(2j * np.pi * case["alpha_num"] / case["alpha_den"] * np.arange(base.size))
        assert_check_values(base * shift, case)
