"""Random numbers for kernels, by Steele, Lea and Flood's SplitMix."""

import numpy as np

from ttpbench.compiled import inlined, kernel
from ttpbench.model import Array


def random_state(seed: int, *stream: int) -> Array:
    """The state of a generator of its own for each stream of a seed."""
    return np.random.SeedSequence(seed, spawn_key=stream).generate_state(1, np.uint64)


@inlined
def mix(value: int) -> int:
    """Scramble 64 bits."""
    bits = np.uint64(value)
    bits = (bits ^ bits >> np.uint64(30)) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ bits >> np.uint64(27)) * np.uint64(0x94D049BB133111EB)
    return np.int64(bits ^ bits >> np.uint64(31))  # type: ignore[return-value]


@inlined
def random_fraction(state: Array) -> float:
    """Draw a number from 0 up to but not including 1."""
    state[0] += np.uint64(0x9E3779B97F4A7C15)
    return (mix(state[0]) & (2**53 - 1)) / 2**53


@inlined
def random_below(state: Array, count: int) -> int:
    return int(random_fraction(state) * count)


def new_seed(generator: np.random.Generator) -> int:
    return int(generator.integers(2**62))


draw_below = kernel(random_below)  # for Python to call
