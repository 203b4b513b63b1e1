"""`pucchsim seq`: listing, showing, measuring and searching sets."""
import csv
import io
import json
import re
import signal
import subprocess

import numpy as np
import pytest
from conftest import PROGRAM, ROOT


def test_list_gives_length_size_alphabet_and_origin(pucchsim):
    sets = {one["name"]: one for one in pucchsim.json("seq", "list")["sets"]}
    assert sets["nr-type1-12"] == {"name": "nr-type1-12", "length": 12, "size": 30, "alphabet": "qpsk",
                                   "origin": "TS 38.211 Table 5.2.2.2-2"}
    assert [row["name"] for row in csv.DictReader(io.StringIO(pucchsim("seq", "list", "--csv").stdout))] == list(sets)


def test_what_show_prints_is_a_sequence_file(pucchsim):
    expected = pucchsim.sequences("nr-type2-12")
    pucchsim.write("exact.csv", pucchsim("seq", "show", "nr-type2-12", "--csv").stdout)
    pucchsim.write("rounded.txt", pucchsim("seq", "show", "nr-type2-12").stdout)
    assert np.abs(pucchsim.sequences("exact.csv") - expected).max() < 1e-14
    assert np.abs(pucchsim.sequences("rounded.txt") - expected).max() < 2e-4


def test_files_of_numpy_and_excel(pucchsim):
    expected = pucchsim.sequences("zc-12")
    np.savetxt(pucchsim.folder / "numpy.txt", expected)
    assert np.abs(pucchsim.sequences("numpy.txt") - expected).max() < 1e-14
    table = (ROOT / "sequences/tables/psk12-set1.csv").read_text().replace(",", ";").replace(".", ",")
    (pucchsim.folder / "excel.csv").write_bytes(table.replace("\n", "\r\n").encode("utf-16"))
    assert (pucchsim.sequences("excel.csv") == pucchsim.sequences("psk12-set1")).all()


def test_stats_equal_numpy_in_every_format(pucchsim):
    arguments = ["seq", "stats", "best-pi2bpsk-18", "lte-12", "--fdss", "0.28", "--nfft", "512"]
    stats = pucchsim.json(*arguments)["sets"][0]
    rows = pucchsim.sequences("best-pi2bpsk-18")
    power = np.abs(np.fft.ifft(rows * (1 - 0.56 * np.cos(2 * np.pi * np.arange(18) / 18)), 512)) ** 2
    papr_db = 10 * np.log10(power.max(axis=1) / power.mean(axis=1))
    assert [one["papr_db"] for one in stats["sequences"]] == pytest.approx(papr_db)
    a, b = np.triu_indices(30, 1)
    products = rows[a] * rows[b].conj()
    for method, found in (("method1", 32 * np.abs(np.fft.ifft(products, 32 * 18)).max(axis=1)),
                          ("method5", np.abs(np.fft.ifft(products)))):
        assert [stats["correlation"][method][key] for key in ("max", "mean", "std", "p95")] == pytest.approx(
            [found.max(), found.mean(), found.std(), np.percentile(found, 95)])

    summary = next(csv.DictReader(io.StringIO(pucchsim(*arguments, "--csv").stdout)))
    assert float(summary["papr_db_max"]) == pytest.approx(papr_db.max(), abs=1e-6)
    each = list(csv.DictReader(io.StringIO(pucchsim(*arguments, "--csv", "--each").stdout)))
    assert [float(row["papr_db"]) for row in each[:30]] == pytest.approx(papr_db, abs=1e-6)
    assert re.search(rf"PAPR, dB: max +{papr_db.max():.4f}", pucchsim(*arguments).stdout)


def test_against_separates_full_from_partial_overlaps(pucchsim):
    against = pucchsim.json("seq", "stats", "qpsk-fdss-24", "--against", "lte-24")["sets"][0]["against"]
    assert against["method1"]["max"] == pytest.approx(0.72646, abs=5e-6)
    assert against["partial"]["method1"]["max"] > against["method1"]["max"]
    assert against["partial"]["method1"]["worst_pairs"][0]["offset_prbs"] in (-1, 1)
    combs = pucchsim.json("seq", "stats", "zc-36", "--against", "zc-36", "--comb", "2", "--offset", "0")["sets"][0]
    assert all(pair["a"] + 1 == 4 * (pair["b"] + 1) % 31 for pair in combs["against"]["method1"]["worst_pairs"])


def test_results_and_figures_with_a_single_sequence_and_an_awkward_name(pucchsim):
    pucchsim.write("=$x^$.csv", "1,3,-1,1,1,-3")
    done = pucchsim("seq", "stats", "=$x^$.csv", "nr-type2-12", "--against", "lte-24", "-o", "out")
    assert "single sequence" in done.stderr and "warning" not in done.stderr and "nan" not in done.stdout.lower()
    out = pucchsim.folder / "out"
    result = json.loads((out / "result.json").read_text())
    assert (result["format_version"], result["kind"]) == (1, "sequence-stats")
    assert result["sets"][0]["correlation"]["method1"] is None
    assert (out / "result.csv").read_text().splitlines()[1].startswith("'=$x^$,6,1,qpsk")
    assert {path.stem for path in out.glob("*.png")} == {
        "overview", "papr-correlation", "sample-power", "correlation-cdf", "against-cdf", "aperiodic",
        "correlation-matrix", "constellation"}
    pucchsim("seq", "stats", "=$x^$.csv", "-o", "alone", "--no-plot")
    pucchsim("plot", "alone", "-o", "report.html")
    assert "<td>=$x^$</td>" in (pucchsim.folder / "report.html").read_text()


@pytest.mark.parametrize("arguments, message", [
    ("stats lte-12 --fdss 28", "from 0 to 0.5"),
    ("stats lte-12 --nfft 12", "from 96"),
    ("stats lte-12 --comb 2", "need --against"),
    ("stats lte-12 --csv --json", "choose one"),
    ("show missing.csv", "there is no file missing.csv"),
    ("search --length 12 --alphabet qam -o f", "not an alphabet"),
    ("search --length 12 --alphabet qpsk --against lte-12 -o f", "go together"),
    ("search --length 12 --alphabet qpsk --seconds 0 -o f", "more than 0"),
    ("search --length 12 --alphabet qpsk -o .", "not the name of a regular file"),
])
def test_bad_input(pucchsim, arguments, message):
    assert message in pucchsim("seq", *arguments.split(), status=2).stderr


@pytest.mark.parametrize("name", ["best-qpsk-12", "best-pi2bpsk-12"])
def test_the_recorded_command_makes_the_shipped_set(pucchsim, name):
    command = pucchsim.json("seq", "show", name)["origin"].split()
    result = pucchsim.json(*command[1:], "-o", "again.csv")
    assert (pucchsim.folder / "again.csv").read_text() == (ROOT / f"sequences/tables/{name}.csv").read_text()
    stats = pucchsim.json("seq", "stats", "again.csv")["sets"][0]
    assert stats["correlation"]["method1"]["max"] == result["max_correlation"]


def test_a_search_by_detection_improves_the_worst_pair(pucchsim):
    scenario = pucchsim.write("s.yaml", (ROOT / "scenarios/compare.yaml").read_text())
    for n_id, candidates in (("random", 94), ("5", 4 * 94)):  # with stated identities, each delay is a candidate
        stated = ("--set", f"signal.n_id={n_id}", "--set", f"interferers.0.signal.n_id={n_id}",
                  "--set", "signal.bits=1")
        found = pucchsim.json(*"seq search --length 12 --alphabet qpsk --max-papr 2.7 --iterations 2e5".split(),
                              "--score", "detection", "--scenario", scenario, *stated, "-o", "found.csv")
        assert found["candidates"] == candidates
        snr = f"snr_db={found['worst_pair']['snr_db']}"
        sets = pucchsim.json("compare", scenario, "--sets", "found.csv,best-qpsk-12", "--metric", "bler", *stated,
                             "--set", snr, "--set", "stop.trials=1000", "--no-plot")["rankings"][0]["sets"]
        worst = {entry["name"]: entry["pairs"]["worst"] for entry in sets}
        assert worst["found.csv"] == pytest.approx(found["worst_pair"]["rate"], rel=1e-3)
        assert worst["found.csv"] < worst["best-qpsk-12"]


@pytest.mark.parametrize("flags, message", [
    ("", "needs --scenario"),
    ("--scenario s.yaml --set receiver.dtx_to_ack=0.01", "receiver.dtx_to_ack: off"),
    ("--scenario s.yaml --set interferers=[]", "exactly one interferer"),
    ("--scenario s.yaml --set sweep.seed=[1,2]", "one curve"),
])
def test_a_search_by_detection_names_what_it_needs(pucchsim, flags, message):
    pucchsim.write("s.yaml", (ROOT / "scenarios/compare.yaml").read_text())
    command = f"seq search --length 12 --alphabet qpsk -o f --score detection {flags}"
    assert message in pucchsim(*command.split(), status=2).stderr


def test_an_impossible_search_leaves_the_old_file(pucchsim):
    old = pucchsim.write("mine.csv", "precious")
    done = pucchsim("seq", "search", "--length", 12, "--alphabet", "qpsk", "--max-papr", 2.4, "-o", old, status=1)
    assert "no such set exists" in done.stderr
    assert old.read_text() == "precious"


def test_a_search_keeps_the_file_that_it_replaces(pucchsim):
    for text in ("first", "second"):
        old = pucchsim.write("mine.csv", text)
        done = pucchsim(*"seq search --length 6 --alphabet qpsk --count 4 --iterations 100 -o mine.csv".split())
        assert "the earlier file is now previous/" in done.stderr and old.read_text().startswith("# alphabet: qpsk")
    assert sorted(path.read_text() for path in pucchsim.folder.glob("previous/*/mine.csv")) == ["first", "second"]


def test_an_interrupted_search_writes_its_best_set(pucchsim):
    command = [PROGRAM, *"seq search --length 24 --alphabet qpsk --max-papr 5 --seconds 600 -o mine.csv".split()]
    with subprocess.Popen(command, cwd=pucchsim.folder, stderr=subprocess.PIPE, text=True) as search:
        assert "candidates" in search.stderr.readline()
        search.send_signal(signal.SIGINT)
        assert search.wait() == 130
    stats = pucchsim.json("seq", "stats", "mine.csv")["sets"][0]
    assert stats["size"] == 30 and stats["papr_db"]["max"] <= 5
