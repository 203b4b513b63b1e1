"""Times the reference workloads, each as a whole process, beside NumPy and the drawing of normals alone."""
import argparse
import os
import subprocess
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parent.parent
REPEATS = 3


class Workload(NamedTuple):
    scenario: str
    trials: float
    settings: tuple[str, ...]


INTERFERER = "{sir_db: 6, signal: {n_id: 7}}"
LATE = "interferers=[{sir_db: 6, signal: {n_id: 7}, channel: {timing_offset_us: {uniform: [0, 20]}}}]"
CODED = "cases={{one: {{signal: {{hopping: intra-slot, {}}}, snr_db: {}}}}}"
SHARED = "cases={{one: {{signal: {{{}}}, snr_db: {}}}}}"
PUSCH = ("snr_db=10", "channel.model=TDLA30-10", "carrier.prbs=273",
         "signal={type: pusch, waveform: cp-ofdm, prbs: 27, symbols: 14, hopping: none}")
NOT_FLAT = ("signal.waveform=dft-s-ofdm", "signal.modulation=pi2bpsk", "signal.sequences=nr-type2")

# With the complex normals that pucchsim draws for a trial.
REFERENCES = {
    "W0": (Workload("w0", 4e7, ("snr_db=0",)), 26),
    "W1": (Workload("w1", 2e7, ("snr_db=-7",)), 44),
    "I0": (Workload("i0", 3e7, ()), 14),
    "I1": (Workload("i1", 3e6, ()), 123),
}
# With the reference whose NumPy rate they are held against.
OTHERS = {
    "W0, a neighbour 0 to 20 us late": (Workload("w0", 4e6, ("snr_db=0", LATE)), "W0"),
    "W0, time domain": (Workload("w0", 4e6, ("snr_db=0", "channel.domain=time")), "W0"),
    "I0, grid path": (Workload("i0", 1e7, ("engine.path=grid",)), "I0"),
    "I1, grid path": (Workload("i1", 1e6, ("engine.path=grid",)), "I1"),
    "I1, IRC": (Workload("i1", 1e6, ("receiver.combiner=irc",)), "I1"),
    "W2": (Workload("coded", 1e6, (CODED.format("type: pucch2, bits: 22, symbols: 2, prbs: 9", -2),)), "W1"),
    "W3": (Workload("coded", 1e6, (CODED.format("type: pucch3, bits: 16", -2.5),)), "W1"),
    "P1": (Workload("pusch", 2e5, (SHARED.format("prbs: 4, mcs: 2", -1.2),)), "W1"),
    "P2": (Workload("pusch", 1e4, (SHARED.format("prbs: 51, mcs: 16, waveform: cp-ofdm", 9.1),)), "W1"),
}


def pusch(waveform: str, prbs: int, snr_db: float, *settings: str) -> tuple[str, ...]:
    return (f"signal={{type: pusch, waveform: {waveform}, prbs: {prbs}, symbols: 14, hopping: none}}",
            f"snr_db={snr_db}", *settings)


FORMAT_3 = ("signal={type: pucch3, bits: 100, prbs: 8, symbols: 14}", "snr_db=0", "receiver.dtx_to_ack=off")
# On W0's channel. Each is also timed in the frequency domain.
DOMAINS = {
    "`auto`: DFT-s-OFDM, 24 PRBs": Workload("w0", 1e4, pusch("dft-s-ofdm", 24, 9)),
    "`auto`: DFT-s-OFDM, 4 PRBs": Workload("w0", 6e4, pusch("dft-s-ofdm", 4, 9)),
    "`auto`: format 3, 8 PRBs": Workload("w0", 1e4, FORMAT_3),
    "`time`: W0 on the grid path": Workload("w0", 1e6, ("snr_db=0", "engine.path=grid", "channel.domain=time")),
    "`time`: CP-OFDM, 4 PRBs": Workload("w0", 6e4, pusch("cp-ofdm", 4, 9, "channel.domain=time")),
    "`time`: CP-OFDM, 51 PRBs": Workload("w0", 4800, pusch("cp-ofdm", 51, 9, "channel.domain=time")),
    "`time`: the same at 1500 Hz": Workload("w0", 3200, pusch("cp-ofdm", 51, 9, "channel.domain=time",
                                                              "channel.model=TDLC300-1500")),
    "`time`: CP-OFDM, 273 PRBs": Workload("w0", 800, pusch("cp-ofdm", 273, 9, "channel.domain=time",
                                                           "carrier.prbs=273")),
}
# Twelve short curves, no two of which can share a threshold.
SHORT_CURVES = Workload("w0", 4000, (
    "snr_db=-18:3:9", "signal.symbols=14", "sweep={signal.slots: [1, 2, 4]}",
    "cases={F1: {signal: {type: pucch1, bits: 2}}, F2: {signal: {type: pucch2, bits: 11, symbols: 2, prbs: 2}}, "
    "F3: {signal: {type: pucch3, bits: 11}}, polar: {signal: {type: pucch3, bits: 22}}}"))


def run_command(workload: Workload, folder: str, threads: int, program: Path = ROOT / "build/pucchsim") -> list[str]:
    """It leaves its peak memory in KB and its processor times in the file `used`."""
    return ["/usr/bin/time", "-f", "%M %U %S", "-o", f"{folder}/used", str(program), "run",
            str(ROOT / f"scenarios/{workload.scenario}.yaml"), "-o", folder, "--no-plot", "--quiet",
            "--threads", str(threads), f"--set=stop.trials={workload.trials}",
            *(f"--set={setting}" for setting in workload.settings)]


def used(folder: str) -> tuple[float, float]:
    """The processor time in seconds, and the peak memory in MB."""
    memory_kb, user, system = map(float, Path(folder, "used").read_text().split())
    return user + system, memory_kb / 1000


def measure(workload: Workload, threads: int = 1, repeats: int = REPEATS) -> tuple[float, float]:
    """The best wall time in seconds, and the peak memory in MB."""
    times = []
    for _ in range(repeats):
        with tempfile.TemporaryDirectory() as folder:
            start = time.perf_counter()
            subprocess.run(run_command(workload, folder, threads), check=True, capture_output=True)
            times.append(time.perf_counter() - start)
            memory_mb = used(folder)[1]
    return min(times), memory_mb


def print_against(other: Path) -> None:
    """Both programs share one core, so that a busy spell of the machine slows them alike."""
    os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})

    def speed_up(workload: Workload) -> float | None:
        with tempfile.TemporaryDirectory() as ours, tempfile.TemporaryDirectory() as theirs:
            runs = [subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
                    for command in (run_command(workload, ours, 1), run_command(workload, theirs, 1, other))]
            return None if any([run.wait() for run in runs]) else used(theirs)[0] / used(ours)[0]

    print("| workload | speed over the other program's, in each of three runs |\n|---|---|")
    for name, (workload, _) in (*REFERENCES.items(), *OTHERS.items()):
        ratios = [speed_up(workload) for _ in range(REPEATS)]
        print(f"| {name} | {', '.join('refused' if ratio is None else f'{ratio:.2f}' for ratio in ratios)} |",
              flush=True)


def print_speeds() -> None:
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    from numpy_link import trials_per_second  # after the line above, which NumPy reads when it loads
    del os.environ["OPENBLAS_NUM_THREADS"]
    instruction_set, normals = subprocess.check_output([ROOT / "build/bench_normals"], text=True).split()
    print(f"{instruction_set}: {float(normals) / 1e6:.0f} million normals a second\n")
    print("| workload | trials/s | NumPy | ratio | time over that of its draws | two threads |")
    print("|---|---|---|---|---|---|")
    for name, (workload, draws) in REFERENCES.items():
        # In turns, so that a busy spell of the machine falls on both.
        turns = [[measure(workload, threads, 1)[0] for threads in (1, 2)] for _ in range(REPEATS)]
        seconds, on_two = min(turn[0] for turn in turns), min(turn[1] for turn in turns)
        rate, numpy_rate = workload.trials / seconds, trials_per_second(name)
        print(f"| {name} | {rate:,.0f} | {numpy_rate:,.0f} | {rate / numpy_rate:.1f} | "
              f"{float(normals) / (2 * draws) / rate:.1f} | {seconds / on_two:.2f} x |", flush=True)
    for name, (workload, reference) in OTHERS.items():
        first, numpy_rate, second = measure(workload, 1, 1)[0], trials_per_second(reference), measure(workload, 1, 1)[0]
        rate = workload.trials / min(first, second)
        print(f"| {name} | {rate:,.0f} | {numpy_rate:,.0f} ({reference}) | {rate / numpy_rate:.3g} | | |", flush=True)


def print_overheads() -> None:
    def changed(workload: Workload, setting: str) -> Workload:
        return workload._replace(settings=(*workload.settings, setting))

    print("\n| domain and link | trials/s | time over that in the frequency domain |\n|---|---|---|")
    for name, workload in DOMAINS.items():
        seconds = measure(workload, repeats=2)[0]
        plain = measure(changed(workload, "channel.domain=frequency"), repeats=2)[0]
        print(f"| {name} | {workload.trials / seconds:,.0f} | {seconds / plain:.1f} |", flush=True)
    print("\n| a DMRS that is not flat, on | trials/s | time over that with a flat one |\n|---|---|---|")
    for prbs in (24, 240):
        workload = Workload("w0", 1.5e6 // prbs, (*PUSCH, *NOT_FLAT, f"signal.prbs={prbs}"))
        seconds = measure(workload, repeats=2)[0]
        plain = measure(changed(workload, "signal.sequences=nr-type1"), repeats=2)[0]
        print(f"| {prbs} PRBs | {workload.trials / seconds:,.0f} | {seconds / plain:.1f} |", flush=True)
    # A run of one batch is all but its calibration alone, which is no shorter than for 4000 trials.
    whole, thresholds = (measure(SHORT_CURVES._replace(trials=trials), repeats=1)[0] for trials in (4000, 16))
    print(f"\n12 curves of 4000 trials: {whole:.1f} s, of which {thresholds / whole:.0%} go on thresholds", flush=True)


def print_scaling() -> None:
    def interferers(count: int) -> str:
        return f"interferers=[{', '.join([INTERFERER] * count)}]"

    wide = ("signal.prbs=27", "signal.prbs=270")
    control = ("snr_db=0", interferers(1))
    print("| ten times the | the whole run | its set-up | each trial | memory, MB |\n|---|---|---|---|---|")
    for name, trials, common, few, many in (
            ("interferers of W0", 4e5, control, interferers(2), interferers(20)),
            ("antennas of W0", 8e5, control, "channel.rx_antennas=4", "channel.rx_antennas=40"),
            ("antennas of PUSCH", 1600, PUSCH, "channel.rx_antennas=6", "channel.rx_antennas=60"),
            ("PRBs of PUSCH, from 10", 8000, PUSCH, "signal.prbs=10", "signal.prbs=100"),
            ("PRBs of PUSCH, from 27", 6400, PUSCH, *wide),
            ("the same at 4 SNRs", 1600, (*PUSCH, "snr_db=5:5:20"), *wide),
            ("the same with `timing: estimate`", 3200, (*PUSCH, "receiver.timing=estimate"), *wide),
            ("the same in the time domain", 1600, (*PUSCH, "channel.domain=time"), *wide),
            ("the same with a DMRS that is not flat", 3200, (*PUSCH, *NOT_FLAT), *wide)):
        def run(setting: str, count: float) -> tuple[float, float]:
            return measure(Workload("w0", count, (*common, setting)), repeats=2)

        set_up = [run(setting, 16)[0] for setting in (few, many)]
        (small, small_mb), (large, large_mb) = (run(setting, trials) for setting in (few, many))
        tenfold = run(few, 10 * trials)[0]  # as long as the large one, so that both are timed as well
        each = 10 * (large - set_up[1]) / (tenfold - set_up[0])
        print(f"| {name} | {large / small:.1f} x | {set_up[1] / set_up[0]:.1f} x | {each:.1f} x | "
              f"{small_mb:.0f} to {large_mb:.0f} |", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="bench/run", description=__doc__)
    parser.add_argument("--scaling", action="store_true", help="how time and memory grow, instead of the speeds")
    parser.add_argument("--against", type=Path, metavar="PROGRAM", help="the speeds over those of another pucchsim")
    arguments = parser.parse_args()
    if arguments.against and not os.access(arguments.against, os.X_OK):
        parser.error(f"--against: {arguments.against} is not a program")
    if arguments.scaling:
        print_scaling()
    elif arguments.against:
        print_against(arguments.against.resolve())
    else:
        print_speeds()
        print_overheads()
