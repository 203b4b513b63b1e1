"""The argument `receiver` of a run."""
from dataclasses import dataclass
from typing import Any, Callable, Iterable, Mapping, Optional, Sequence, Union

import numpy as np
from numpy.typing import NDArray

from pucchsim._arguments import array_of
from pucchsim._core import InputError
from pucchsim._observation import Observation
from pucchsim._source import Source

Function = Callable[[Observation], Iterable[Any]]
Receivers = Union[Function, str, Sequence[Union[Function, str]], Mapping[str, Union[Function, str, Mapping[str, Any]]]]


@dataclass(frozen=True)
class Receiver:
    """The module reads it as a pucchsim::api::Receiver."""
    name: str
    function: Optional[Function]
    settings: list[str]

    def decide(self, fields: dict[str, Any]) -> tuple[NDArray[Any], NDArray[Any]]:
        assert self.function is not None
        observation = Observation(fields)
        shape = (len(observation), observation.bits)
        try:
            returned = self.function(observation)
        except Exception as error:
            if hasattr(error, "add_note"):
                error.add_note(f"raised by the receiver '{self.name}', on {shape[0]} trials")
            raise
        return self.checked(returned, shape)

    def checked(self, returned: Any, shape: tuple[int, int]) -> tuple[NDArray[Any], NDArray[Any]]:
        who = f"the receiver '{self.name}'"
        try:
            bits, metric = returned
        except (TypeError, ValueError):
            raise InputError(f"{who} must return two arrays, bits [trial, bit] and metric [trial]; it returned "
                             f"{type(returned).__name__}") from None
        bits = array_of(f"the bits of {who}", bits, "biuf", "zeros and ones")
        metric = array_of(f"the metric of {who}", metric, "biuf", "real numbers")
        if bits.shape != shape:
            raise InputError(f"{who} returned bits of shape {bits.shape}, not [trial, bit] = {shape}")
        if metric.shape != shape[:1]:
            raise InputError(f"{who} returned a metric of shape {metric.shape}, not [trial] = {shape[:1]}")
        wrong = bits[(bits != 0) & (bits != 1)]
        if wrong.size:
            raise InputError(f"{who} returned {'NaN' if np.isnan(wrong[0]) else wrong[0]} as a bit. Allowed: 0 and 1")
        with np.errstate(over="ignore"):  # the library refuses what is not finite
            return bits, metric.astype(np.float32)


def name_of(receiver: Any) -> str:
    name = receiver if isinstance(receiver, str) else getattr(receiver, "__name__", type(receiver).__name__)
    return "user" if name == "<lambda>" else str(name)


def receiver_named(name: str, given: Any, source: Source) -> Receiver:
    if callable(given):
        return Receiver(name, given, [])
    keys = {"type": given} if isinstance(given, str) else given
    if not isinstance(keys, Mapping):
        raise InputError(f"receiver: {given!r:.60} is not allowed. Allowed: a function, a built-in receiver's name, "
                         "a list of those, or a dict of them by label")
    return Receiver(name, None, source.settings_of({f"receiver.{key}": value for key, value in keys.items()}))


def receivers_of(given: Optional[Receivers], source: Source) -> list[Receiver]:
    if given is None:
        return []
    if isinstance(given, Mapping):
        named = [(str(name), item) for name, item in given.items()]
    else:
        named = [(name_of(item), item) for item in (given if isinstance(given, (list, tuple)) else [given])]
    if not named:
        raise InputError("receiver: the list is empty")
    return [receiver_named(name, item, source) for name, item in named]
