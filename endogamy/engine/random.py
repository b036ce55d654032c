"""Random numbers for compiled code.

The generator is Doty-Humphrey's SFC64, bit for bit the same as `numpy.random.SFC64`. It is
written out here because a call into NumPy at each encounter costs more than the encounter.
Each `rng` is its state, from `stream`. A step finds it in `run.rng`.
"""

import numpy as np

from endogamy.jit import inlined

U = np.uint64


def run_seed(seed: int, run: int) -> int:
    """The seed of one run. It differs for every run, and for run 0 it is the simulation's `seed` itself.

    So any run can be made again alone, as run 0 of its own seed. Only the low 48 bits change,
    which keeps seeds within the 15 digits that a spreadsheet preserves.
    """
    return seed ^ (run * 0x9E3779B97F4B % 2**48)


def stream(seed: int) -> np.ndarray:
    """A new generator's state: four words, which each draw changes in place.

    NumPy's hashing makes nearby seeds independent.
    """
    return np.array(np.random.SFC64(seed).state["state"]["state"], dtype=U)


@inlined
def bits(rng: np.ndarray) -> int:
    """Draw 64 random bits, as a `numpy.uint64`."""
    a, b, c, count = rng[0], rng[1], rng[2], rng[3]
    result = a + b + count
    rng[0] = b ^ (b >> U(11))
    rng[1] = c + (c << U(3))
    rng[2] = ((c << U(24)) | (c >> U(40))) + result
    rng[3] = count + U(1)
    return result


@inlined
def uniform(rng: np.ndarray) -> float:
    """Draw a number from 0 up to, but not including, 1."""
    return np.int64(bits(rng) >> U(11)) * 2.0**-53


@inlined
def coin(rng: np.ndarray) -> int:
    """Draw 0 or 1, with equal chances."""
    return int(np.int64(bits(rng) >> U(63)))


@inlined
def _unbiased(product: np.uint64, n: np.uint64) -> np.bool:
    """Lemire's test, which rejects the few draws that would favour some values below n."""
    low = product & U(2**32 - 1)
    return low >= n or low >= U(2**32) % n


@inlined
def pair(rng: np.ndarray, n: int, m: int) -> tuple[np.uint64, np.uint64]:
    """Draw a whole number below n and one below m, each exactly uniform. Needs 0 < n, m < 2**32."""
    while True:
        draw = bits(rng)
        # Each half of the draw is a fraction of 2**32. The high half of a product is its whole part.
        first = (draw >> U(32)) * U(n)
        second = (draw & U(2**32 - 1)) * U(m)
        if _unbiased(first, U(n)) and _unbiased(second, U(m)):
            return first >> U(32), second >> U(32)
