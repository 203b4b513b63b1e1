"""A link-level simulator for the 5G NR uplink control channel.

    result = pucchsim.run("mine.yaml", set={"channel.rx_antennas": 4})
    batch = pucchsim.Link("mine.yaml").draw(trials=1000, snr_db=0)

A scenario is a path or a dict. Bad input raises InputError.
"""
# First, so that under conda its newer C++ runtime is the one loaded: matplotlib cannot start with the system's.
import numpy  # noqa: F401

from pucchsim import _core
from pucchsim._core import InputError
from pucchsim._installation import SCENARIOS, require_sound_arrays
from pucchsim._link import Decisions, Link
from pucchsim._observation import Batch, Observation
from pucchsim._result import Interrupted, Result, ScenarioWarning, load
from pucchsim._runs import compare, coverage, run
from pucchsim._sets import measure, sequences

require_sound_arrays()

__version__ = _core.version()
__all__ = ["SCENARIOS", "Batch", "Decisions", "InputError", "Interrupted", "Link", "Observation", "Result",
           "ScenarioWarning", "compare", "coverage", "load", "measure", "run", "sequences"]
