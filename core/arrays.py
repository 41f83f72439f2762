"""Array types, and the one index trick that several subjects share."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Complexes = NDArray[np.complex128]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]
Points = Floats
"""Shape (n, 2): metres east and north in a frame, unless the name says `lonlat`."""


def expand_ranges(first: Ints, stop: Ints) -> tuple[Ints, Ints]:
    """Every whole number of every range(first[i], stop[i]), as the pair (i, number)."""
    lengths = np.maximum(stop - first, 0)
    owner = np.repeat(np.arange(len(first), dtype=np.int64), lengths)
    return owner, np.arange(len(owner)) + (first - np.cumsum(lengths) + lengths)[owner]
