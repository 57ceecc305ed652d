"""The kinds of array that pass between the layers, and between threads."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Complexes = NDArray[np.complex128]
Integers = NDArray[np.int64]
Flags = NDArray[np.bool_]

_CACHE_LINE = 128  # bytes, on the processors with the longest


def private_zeros(count: int, dtype: type = np.float64) -> np.ndarray:
    """An array that starts a cache line and shares none, so that threads which write to theirs never wait."""
    size = count * np.dtype(dtype).itemsize
    memory = np.zeros(size + 2 * _CACHE_LINE, np.uint8)
    return memory[-memory.ctypes.data % _CACHE_LINE :][:size].view(dtype)
