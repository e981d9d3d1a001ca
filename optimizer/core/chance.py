"""Random numbers for kernels. The state is an array, so each search has a stream of its own."""

import numpy as np

from .kernels import Ints, inner


def new_rng(*seed: int) -> Ints:
    return np.random.SeedSequence(seed).generate_state(1, np.uint64).view(np.int64)


@inner
def uniform(rng: Ints) -> float:
    """In (0, 1), from the high bits of a 64-bit linear congruential generator."""
    rng[0] = rng[0] * 6364136223846793005 + 1442695040888963407
    return (((rng[0] >> 24) & 0xFFFFFFFFFF) + 0.5) / 1099511627776.0


@inner
def below(rng: Ints, limit: int) -> int:
    """A whole number from 0 up to, but not including, the limit."""
    return int(uniform(rng) * limit)
