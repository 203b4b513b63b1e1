"""Sequence sets."""
from typing import Any, Union

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pucchsim import _core
from pucchsim._arguments import PathLike, array_of, path_bytes, real

Set = Union[PathLike, ArrayLike]


def rows_of(name: str, values: Any) -> list[list[complex]]:
    # Real numbers are more often a table of phases than the elements themselves, so nothing is guessed.
    array = array_of(name, values, "c", "complex elements, such as exp(1j * pi * phi / 4) for a table of phi")
    if array.ndim not in (1, 2):
        raise _core.InputError(f"{name}: the shape is {array.shape}, not [sequence, element]")
    rows: list[list[complex]] = np.atleast_2d(array).tolist()
    return rows


def sequences(name_or_file: PathLike, alphabet: str = "") -> NDArray[np.complex128]:
    """A built-in set, or that of a file, as [sequence, element] with mean power 1.

    `alphabet`, such as "qpsk" or "pi2bpsk", says what the numbers of a file stand for, where the file does not.
    """
    return np.array(_core.load_set(path_bytes("name_or_file", name_or_file), alphabet))


def measure(set: Set, fdss: float = 0) -> dict[str, Any]:
    """Measures a set: a name, a file, or a complex array [sequence, element].

    Gives `papr_db` and `cm_db`, each with `max`, `min` and `mean` over the sequences, under the shaping filter
    [-fdss, 1, -fdss]. `method1` and `method5` are the largest correlation of any pair, or None for one sequence.
    """
    values: Any = set
    if isinstance(values, str) or hasattr(values, "__fspath__"):
        values = sequences(values)
    return _core.measure(rows_of("set", values), real("fdss", fdss))
