"""Random numbers for kernels, by Steele, Lea and Flood's SplitMix."""

import numpy as np

from ttpbench.runtime.jit import inlined


@inlined
def mix(value: int) -> int:
    """Scramble 64 bits."""
    bits = np.uint64(value)
    bits = (bits ^ bits >> np.uint64(30)) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ bits >> np.uint64(27)) * np.uint64(0x94D049BB133111EB)
    return np.int64(bits ^ bits >> np.uint64(31))  # type: ignore[return-value]
