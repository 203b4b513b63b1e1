"""What is installed beside the package, and whether the compiled module suits this NumPy."""
from pathlib import Path

import numpy as np

from pucchsim import _core

# The folder that has share/ and the program. In a wheel that is the package itself; else it lies above.
PACKAGE = Path(__file__).resolve().parent
PREFIX = next((folder for folder in (PACKAGE, *PACKAGE.parents) if (folder / "share/pucchsim").is_dir()), PACKAGE)
SCENARIOS = PREFIX / "share/pucchsim/scenarios"


def require_sound_arrays() -> None:
    """The module reads NumPy's structures as they were laid out when pybind11 was written."""
    refusal = (f"pucchsim cannot exchange arrays with NumPy {np.__version__}, so its numbers would be wrong. Install "
               "an earlier NumPy, or build pucchsim with a later pybind11")
    try:
        arrays = _core.round_trip(np.arange(6.0)[::-2])
    except Exception as error:
        raise ImportError(refusal) from error
    if [(array.dtype.name, array.tolist()) for array in arrays] != [
            (name, [5, 3, 1]) for name in ("uint8", "int32", "float32", "complex64")]:
        raise ImportError(refusal)
