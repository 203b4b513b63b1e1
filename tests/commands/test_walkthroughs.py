"""Every command of the README and of the tutorial, with its answer held against a plain run or a plain formula."""
import json
import re
import shlex

import numpy as np
import pandas
import pytest

from conftest import ROOT, sets
from theory import SIGMAS, assert_agree, deviation


def blocks(page, language):
    return re.findall(f"```{language}\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)


def values_of(words, flag):
    return [value for word, value in zip(words, words[1:]) if word == flag]


def plain_run(pucchsim, scenario, *settings):
    """On other draws, and with every resource element."""
    return pucchsim.json("run", scenario, "--no-plot", "-o", "plain",
                         *sets(*settings, "engine.path=grid", "seed=77"))["curves"]


def assert_same_rates(points, others, metric="bler"):
    pairs = [(a["metrics"][metric], b["metrics"][metric]) for a, b in zip(points, others, strict=True)]
    precise = [(a, b) for a, b in pairs if deviation(a) < 0.08 * a["value"]]
    assert len(precise) >= 2
    for a, b in precise:
        assert_agree(a, b)


def result_of(pucchsim, done):
    folder = re.search(r"results are in (.*)", done.stderr)[1]
    return json.loads((pucchsim.folder / folder / "result.json").read_text())


def papr_db(rows):
    power = abs(np.fft.ifft(rows, 4096)) ** 2
    return 10 * np.log10(power.max(axis=1) / power.mean(axis=1))


def check_run(pucchsim, words, done):
    curves = result_of(pucchsim, done)["curves"]
    for curve, plain in zip(curves, plain_run(pucchsim, words[1], *values_of(words, "--set"), "stop.trials=3e4"),
                            strict=True):
        assert_same_rates(curve["points"], plain["points"])
        needed = curve["required_snr_db"]["bler"]["value"]
        assert needed is None or f"{needed:.2f} [" in done.stdout


def check_compare(pucchsim, words, done):
    result = result_of(pucchsim, done)
    ranking, = result["rankings"]
    metric = ranking["metric"]
    assert ranking["summary"] in " ".join(done.stdout.split())
    for entry in ranking["sets"]:
        as_compared = [*values_of(words, "--set"), f"signal.sequences={entry['name']}", "signal.n_id=random",
                       "interferers.0.signal.n_id=random", "stop.trials=5e4"]
        over_all, = plain_run(pucchsim, words[1], *as_compared, "signal.group=random")
        assert_same_rates(result["curves"][entry["curve"]]["points"], over_all["points"], metric)
        worst, pairs = entry["worst_pair"], entry["pairs"]
        of_pair, = plain_run(pucchsim, words[1], *as_compared, f"signal.group={worst['group']}",
                             f"interferers.0.signal.group={worst['interferer_group']}")
        assert_same_rates(worst["points"], of_pair["points"], metric)
        at_point = next(n for n, point in enumerate(over_all["points"]) if point["snr_db"] == pairs["snr_db"])
        for figure, curve in (("mean", over_all), ("worst", of_pair)):
            plain = curve["points"][at_point]["metrics"][metric]
            assert abs(pairs[figure] - plain["value"]) < SIGMAS * 2 ** 0.5 * deviation(plain), figure
        assert 0 < pairs["mean"] < pairs["percentile_95"] <= pairs["worst"] < 0.1
        assert np.nanmax(np.array(pairs["rates"], dtype=float)) < 2 * pairs["worst"]


def check_seq(pucchsim, words, done):
    if words[1] == "search":
        rows = pucchsim.sequences(*values_of(words, "-o"))
        assert rows.shape == (30, 12) and papr_db(rows).max() <= float(*values_of(words, "--max-papr"))
        return
    printed = " ".join(re.findall(r"^PAPR, dB: max(.*)", done.stdout, re.MULTILINE)).split()
    np.testing.assert_allclose(np.array(printed, dtype=float),
                               [papr_db(pucchsim.sequences(name)).max() for name in words[2:]], atol=2e-3)


def check_papr(pucchsim, words, done):
    """Format 0 sends cyclic shifts of one row, which all have its PAPR."""
    assert f"{papr_db(pucchsim.sequences('nr-type1-12'))[0]:.2f}" in done.stdout


def check_regress(pucchsim, words, done):
    if "--update" in words:
        baseline, = pucchsim.folder.glob("results/baselines/*.json")
        plain, = plain_run(pucchsim, words[1], "stop.trials=5e4")
        assert_same_rates(json.loads(baseline.read_text())["curves"][0]["points"], plain["points"])
    elif done.returncode:
        shifts_db = [float(shift) for shift in re.findall(r"worse by (\S+) dB", done.stdout)]
        assert shifts_db and all(0.7 < shift < 2.5 for shift in shifts_db)  # 1 dB from the SNR, and from the SIR too
    else:
        assert "1 passed, 0 failed" in done.stdout


def check_coverage(pucchsim, words, done):
    """The curves share their PRBs, so a net gain is the power gained less the SNR lost."""
    curves = result_of(pucchsim, done)["curves"]
    reach = np.array([curve["coverage"]["power_dbm"]["value"] - curve["required_snr_db"]["bler"]["value"]
                      for curve in curves])
    gains = reach[1:] - reach[0]
    np.testing.assert_allclose(gains, [1, 1.5], atol=0.25)  # as the page says
    assert all(f"{gain:+.2f} ±" in done.stdout for gain in gains)


def check_plot(pucchsim, words, done):
    """The same figure as a vector file names what the result holds."""
    assert (pucchsim.folder / words[-1]).read_bytes().startswith(b"\x89PNG")
    pucchsim(*words[:-1], "again.svg")
    figure = (pucchsim.folder / "again.svg").read_text()
    result = json.loads((pucchsim.folder / words[1] / "result.json").read_text())
    if "rankings" in result:
        assert all(entry["name"] in figure for entry in result["rankings"][0]["sets"])
        return
    if "net_gain" in words:
        assert all(curve["label"] in figure for curve in result["curves"])
        return
    assert all(label in figure for label in values_of(words, "--labels")[0].split(","))
    needed = [curve["required_snr_db"]["bler"]["value"] for curve in result["curves"]]
    np.testing.assert_allclose(pandas.read_csv(pucchsim.folder / words[1] / "summary.csv").bler_snr_db,
                               np.array(needed, dtype=float), rtol=1e-5)


def check_scenario(pucchsim, words, done):
    """What `init` writes is sound, and what `check` prints runs as its scenario does."""
    printed = pucchsim("check", words[1])
    assert printed.stderr == ""
    first, second = (plain_run(pucchsim, file, "stop.trials=1000")[0]["points"]
                     for file in (words[1], pucchsim.write("printed.yaml", printed.stdout)))
    assert first == second


CHECKS = {"run": check_run, "compare": check_compare, "seq": check_seq, "papr": check_papr, "regress": check_regress,
          "plot": check_plot, "init": check_scenario, "check": check_scenario, "coverage": check_coverage}


def walk_through(pucchsim, page):
    printed = []
    for line in "".join(blocks(page, "sh")).splitlines():
        program, *words = shlex.split(line, comments=True)
        assert program in ("pucchsim", "scripts/run")
        words = words if program == "pucchsim" else ["run", *words]
        done = pucchsim(*words, status=1 if "# fails" in line else 0)
        CHECKS[words[0]](pucchsim, words, done)
        printed.append(done.stdout)
    return printed


def test_the_readme(pucchsim):
    assert blocks("README.md", "yaml") == [(ROOT / "scenarios/first.yaml").read_text()]
    (pucchsim.folder / "scenarios").symlink_to(ROOT / "scenarios")
    printed = walk_through(pucchsim, "README.md")
    assert len(printed) >= 7
    shown, = blocks("README.md", "text")
    start = printed[0].index(shown.splitlines()[0])
    for line, found in zip(shown.splitlines(), printed[0][start:].splitlines()):
        for word, other in zip(re.split(r"[\s\[\],]+", line), re.split(r"[\s\[\],]+", found), strict=True):
            assert word == other or float(word) == pytest.approx(float(other), abs=0.02)  # another processor's rounding


def test_the_tutorial(pucchsim):
    for name, text in zip(("cell.yaml", "gain.yaml"), blocks("docs/tutorial.md", "yaml"), strict=True):
        pucchsim.write(name, text)
    assert len(walk_through(pucchsim, "docs/tutorial.md")) >= 13
    named = re.findall(r"`([\w/-]+/[\w-]+\.\w+)`", (ROOT / "docs/tutorial.md").read_text())
    assert len(named) >= 3
    for file in [*named, "results/runs/cell/overview.png"]:
        assert (pucchsim.folder / file).stat().st_size > 0
