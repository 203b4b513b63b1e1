"""Running a scenario, comparing sets in it, and its coverage."""
import os
import warnings
from functools import partial
from types import SimpleNamespace
from typing import Any, Callable, Mapping, Optional, Sequence, Union

from pucchsim import _core
from pucchsim._arguments import whole
from pucchsim._progress import Progress, StatusLine
from pucchsim._receivers import Receivers, receivers_of
from pucchsim._result import Interrupted, Result, ScenarioWarning
from pucchsim._sets import Set
from pucchsim._source import Scenario, Settings, Source


def simulate(work: Callable[[object], tuple[str, bool]], source: Source, receiver: Optional[Receivers],
             threads: Optional[int], progress: Progress, trials_per_call: Optional[int]) -> Result:
    line = StatusLine(progress)
    options = SimpleNamespace(
        receivers=receivers_of(receiver, source), progress=progress if callable(progress) else line,
        threads=0 if threads is None else whole("threads", threads, 1, 4096),
        trials_per_call=0 if trials_per_call is None else whole("trials_per_call", trials_per_call, 1))
    try:
        text, interrupted = work(options)
    finally:
        line.clear()
    result = Result(text)
    if interrupted:
        raise Interrupted(result)
    for warning in result.warnings:
        warnings.warn(warning, ScenarioWarning, stacklevel=3)
    return result


def run(scenario: Scenario, set: Settings = None, *, receiver: Optional[Receivers] = None,
        threads: Optional[int] = None, progress: Progress = None, trials_per_call: Optional[int] = None) -> Result:
    """Simulates a scenario, with the counts of `pucchsim run`. It writes no file.

    scenario         a path, or a dict with the keys of a scenario file
    set              dotted keys and their values, as after --set
    receiver         a function from an Observation to bits [trial, bit] and a metric [trial] that is larger for
                     "something was sent". It must decide each trial by itself. Several receivers meet the same draws:
                     a list, or a dict by label, of functions and names of built-in receivers; in a dict also the keys
                     of one, such as {"type": "coherent", "estimator": "ls"}
    threads          by default one for each processor. A function is called on this thread alone
    progress         True or False for a line on stderr, or a function of (step, share done, trials)
    trials_per_call  of a function, a multiple of 16; by default 4096, or as many as fit into 256 MiB

    Ctrl-C raises Interrupted, which holds the partial result.
    """
    source = Source(scenario, set)
    return simulate(partial(_core.run, source), source, receiver, threads, progress, trials_per_call)


def set_name(source: Source, given: Any, label: str = "") -> str:
    return os.fspath(given) if isinstance(given, (str, os.PathLike)) else source.add_set(label, given)


def compare(scenario: Scenario, sets: Union[Mapping[str, Set], Sequence[Set]], set: Settings = None, *,
            against: Optional[Set] = None, metric: str = "", receiver: Optional[Receivers] = None,
            threads: Optional[int] = None, progress: Progress = None,
            trials_per_call: Optional[int] = None) -> Result:
    """Ranks sequence sets on the same draws, as `pucchsim compare` does. Result.rankings has the outcome.

    sets     a list, or a dict by label, of built-in names, files and complex arrays [sequence, element]. The first is
             the reference
    against  the set that the other cells keep using
    metric   what to rank by; by default ack_missed, bler under a code, sr_missed for a lone SR, ber for uncoded data

    The rest is as in run(), with one receiver at most. A function has no closed form, so the error rates of the
    pairs of groups are then simulated.
    """
    source = Source(scenario, set)
    if not isinstance(sets, (Mapping, list, tuple)):
        raise _core.InputError(f"sets: expected a list or a dict of two or more sets, not {sets!r:.60}")
    labels = [str(label) for label in sets] if isinstance(sets, Mapping) else [""] * len(sets)
    given = sets.values() if isinstance(sets, Mapping) else sets
    names = [set_name(source, item, label) for label, item in zip(labels, given)]
    others = "" if against is None else set_name(source, against)
    work = partial(_core.compare, source, names, labels, others, metric)
    return simulate(work, source, receiver, threads, progress, trials_per_call)


def coverage(scenario: Scenario, set: Settings = None, *, metric: str = "", receiver: Optional[Receivers] = None,
             threads: Optional[int] = None, progress: Progress = None,
             trials_per_call: Optional[int] = None) -> Result:
    """A run that also finds each curve's largest power, coupling loss and net gain, as `pucchsim coverage` does.

    Each of Result.curves has them under "coverage", and Result.coverage has the verdict.

    metric  whose target sets the SNR needed; by default each curve's own, as in compare()

    The rest is as in run(), with one receiver at most.
    """
    source = Source(scenario, set)
    return simulate(partial(_core.coverage, source, metric), source, receiver, threads, progress, trials_per_call)
