"""Under NumPy 1, hands modules that are imported later dtypes with NumPy 2's layout, by changing NumPy's C table."""
import ctypes
from ctypes import PYFUNCTYPE, c_int, c_void_p

import numpy

DESCR_FROM_TYPE, FROM_ANY, NEW_FROM_DESCR = 45, 69, 94  # places in the table
SIGNATURES = {
    DESCR_FROM_TYPE: PYFUNCTYPE(c_void_p, c_int),
    FROM_ANY: PYFUNCTYPE(c_void_p, c_void_p, c_void_p, c_int, c_int, c_int, c_void_p),
    NEW_FROM_DESCR: PYFUNCTYPE(c_void_p, c_void_p, c_void_p, c_int, c_void_p, c_void_p, c_void_p, c_int, c_void_p),
}
kept, real_dtypes = [], {}


def dtype_of_numpy_2(real):
    copy = ctypes.create_string_buffer(ctypes.string_at(real, 96), 96)
    kept.append(copy)
    address = ctypes.addressof(copy)
    ctypes.c_ssize_t.from_address(address).value = 1 << 40  # references, so that it is never freed
    ctypes.c_uint64.from_address(address + 32).value = 0  # flags, where the item size was
    ctypes.c_ssize_t.from_address(address + 40).value = c_int.from_address(real + 32).value
    real_dtypes[address] = real
    return address


def install():
    api, module = ctypes.pythonapi, numpy.core.multiarray
    api.PyCapsule_GetPointer.restype, api.PyCapsule_GetPointer.argtypes = c_void_p, [ctypes.py_object, c_void_p]
    api.PyCapsule_New.restype, api.PyCapsule_New.argtypes = ctypes.py_object, [c_void_p] * 3
    table = (c_void_p * 300)(*(c_void_p * 300).from_address(api.PyCapsule_GetPointer(module._ARRAY_API, None)))
    real = {place: signature(table[place]) for place, signature in SIGNATURES.items()}

    def with_real_dtype(place):
        return lambda first, dtype, *rest: real[place](first, real_dtypes.get(dtype, dtype), *rest)

    for place, function in ((DESCR_FROM_TYPE, lambda number: dtype_of_numpy_2(real[DESCR_FROM_TYPE](number))),
                            (FROM_ANY, with_real_dtype(FROM_ANY)), (NEW_FROM_DESCR, with_real_dtype(NEW_FROM_DESCR))):
        kept.append(SIGNATURES[place](function))
        table[place] = ctypes.cast(kept[-1], c_void_p)
    kept.append(table)
    module._ARRAY_API = api.PyCapsule_New(ctypes.addressof(table), None, None)


if numpy.__version__.startswith("1."):
    install()
