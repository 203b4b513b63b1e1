"""Checks of plain arguments, so that a wrong one is named."""
import numbers
import operator
import os
from typing import Any, Union

import numpy as np
from numpy.typing import NDArray

from pucchsim._core import InputError

PathLike = Union[str, "os.PathLike[str]"]


def whole(name: str, value: Any, least: int = 0, most: int = 9 * 10**15) -> int:
    """Takes 1e5 too. An integer stays exact, also beyond the 53 bits of a float."""
    if isinstance(value, numbers.Real) and not isinstance(value, bool):
        number = operator.index(value) if isinstance(value, numbers.Integral) else float(value)
        if least <= number <= most and number % 1 == 0:
            return int(number)
    raise InputError(f"{name}: {value!r} is not allowed. Allowed: whole numbers from {least} to {most}")


def real(name: str, value: Any) -> float:
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise InputError(f"{name}: expected one number, not {value!r:.60}")
    return float(value)


def path_bytes(name: str, value: Any) -> bytes:
    if not isinstance(value, (str, os.PathLike)) or not os.fspath(value) or b"\0" in os.fsencode(value):
        raise InputError(f"{name}: expected a name or a path, not {value!r:.60}")
    return os.fsencode(value)


def array_of(name: str, value: Any, kinds: str, what: str) -> NDArray[Any]:
    """`kinds` are those of numpy.dtype.kind."""
    try:
        array = np.asarray(value)
    except ValueError as error:
        raise InputError(f"{name}: expected an array of {what}: {error}") from error
    if array.dtype.kind not in kinds:
        raise InputError(f"{name}: expected {what}, not {array.dtype if array.ndim else type(value).__name__}")
    return array
