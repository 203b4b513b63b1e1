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


W0 = Workload("w0", 4e7, ("snr_db=0",))
W1 = Workload("w1", 3e7, ("snr_db=-7",))
INTERFERER = "{sir_db: 6, signal: {n_id: 7}}"
CODED = "cases={{one: {{signal: {{hopping: intra-slot, {}}}, snr_db: {}}}}}"
OTHERS = {
    "W2": Workload("coded", 2e6, (CODED.format("type: pucch2, bits: 22, symbols: 2, prbs: 9", -2),)),
    "W3": Workload("coded", 2e6, (CODED.format("type: pucch3, bits: 16", -2.5),)),
    "W1, coherent LMMSE, two interferers":
        Workload("w1", 1e6, ("snr_db=-7", "receiver.type=coherent", f"interferers=[{INTERFERER}, {INTERFERER}]")),
    "W0, time domain": Workload("w0", 1e6, ("snr_db=0", "channel.domain=time")),
    "W0, time domain, every path late": Workload("w0", 2e5, ("snr_db=0", "channel.timing_offset_us=5")),
    "PUSCH, 6 PRB, QPSK, LMMSE": Workload("w0", 1e5, (
        "snr_db=10", "channel.domain=frequency", "signal={type: pusch, prbs: 6, symbols: 14, hopping: none}")),
}


def measure(workload: Workload, threads: int = 1, repeats: int = REPEATS) -> tuple[float, float]:
    """The best wall time in seconds, and the peak memory in MB."""
    settings = (f"stop.trials={workload.trials}", *workload.settings)
    times = []
    for _ in range(repeats):
        with tempfile.TemporaryDirectory() as folder:
            command = ["/usr/bin/time", "-f", "%M", "-o", f"{folder}/memory", str(ROOT / "build/pucchsim"), "run",
                       str(ROOT / f"scenarios/{workload.scenario}.yaml"), "-o", folder, "--no-plot", "--quiet",
                       "--threads", str(threads), *(f"--set={setting}" for setting in settings)]
            start = time.perf_counter()
            subprocess.run(command, check=True, capture_output=True)
            times.append(time.perf_counter() - start)
            memory_mb = int(Path(folder, "memory").read_text()) / 1000
    return min(times), memory_mb


def print_speeds() -> None:
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    from numpy_link import trials_per_second  # after the line above, which NumPy reads when it loads
    numpy_rates = {"W0": trials_per_second(2, 0), "W1": trials_per_second(14, -7)}
    del os.environ["OPENBLAS_NUM_THREADS"]
    instruction_set, normals = subprocess.check_output([ROOT / "build/bench_normals"], text=True).split()
    print(f"{instruction_set}: {float(normals) / 1e6:.0f} million normals a second\n")
    print("| workload | trials/s | NumPy | ratio | normals alone | two threads |\n|---|---|---|---|---|---|")
    # Noise on every element and fading of rank 8 or 13, on two antennas: what the NumPy program draws.
    for name, workload, draws in (("W0", W0, 4 * (24 + 8)), ("W1", W1, 4 * (168 + 13))):
        # In turns, so that a busy spell of the machine falls on both.
        turns = [[measure(workload, threads, 1)[0] for threads in (1, 2)] for _ in range(2 * REPEATS)]
        seconds, on_two = min(turn[0] for turn in turns), min(turn[1] for turn in turns)
        rate = workload.trials / seconds
        print(f"| {name} | {rate:,.0f} | {numpy_rates[name]:,.0f} | {rate / numpy_rates[name]:.1f} | "
              f"{float(normals) / draws:,.0f} | {seconds / on_two:.2f} x |", flush=True)
    for name, workload in OTHERS.items():
        rate = workload.trials / measure(workload)[0]
        yardstick = "W0" if name.startswith("W0") else "W1"
        ratio = f"{rate / numpy_rates[yardstick]:.2f}" if name.startswith("W") else ""
        print(f"| {name} | {rate:,.0f} | | {ratio} | | |", flush=True)


def print_scaling() -> None:
    def interferers(count: int) -> str:
        return f"interferers=[{', '.join([INTERFERER] * count)}]"

    print("| ten times the | takes | memory, MB |\n|---|---|---|")
    for name, trials, small, large in (("trials", 2e5, interferers(1), "stop.trials=2e6"),
                                       ("curves", 2e5, "sweep.seed=1", "sweep.seed=1:10"),
                                       ("interferers", 1e5, interferers(2), interferers(20)),
                                       ("antennas", 1e5, "channel.rx_antennas=2", "channel.rx_antennas=20")):
        few, many = (measure(Workload("w0", trials, ("snr_db=0", interferers(1), setting)))
                     for setting in (small, large))
        print(f"| {name} | {many[0] / few[0]:.1f} x | {few[1]:.0f} to {many[1]:.0f} |", flush=True)
    few, many = (measure(W0._replace(trials=trials), 2, 1) for trials in (1e6, 1e9))
    print(f"\nW0 takes {few[1]:.0f} MB for 1e6 trials and {many[1]:.0f} MB for 1e9.")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="bench/run", description=__doc__)
    parser.add_argument("--scaling", action="store_true", help="how time and memory grow, instead of the speeds")
    print_scaling() if parser.parse_args().scaling else print_speeds()
