"""Repetitions in sub-slots against single occasions on the same symbols."""
import pytest


@pytest.mark.parametrize("signal", ["type: pucch0, symbols: 2", "type: pucch1, symbols: 5", "type: pucch2, symbols: 2",
                                    "type: pucch3, symbols: 5", "type: pucch4, symbols: 5"])
@pytest.mark.parametrize("slot", [0, 9])
def test_a_repetition_hops_as_an_occasion_on_its_symbols_does(pucchsim, signal, slot):
    def sent(keys, first_slot):
        file = pucchsim.write("s.yaml", f"signal: {{{signal}, n_id: 41, {keys}}}\nsnr_db: 0")
        return pucchsim.json("grid", file, "--slot", str(first_slot))["symbols"]

    singles = [row for n in range(4) for row in sent(f"start_symbol: {1 + 7 * (n % 2)}", slot + n // 2)]
    assert sent("start_symbol: 1, slots: 4, subslot_symbols: 7", slot) == singles
