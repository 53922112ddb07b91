"""A random number generator whose output does not depend on the version of Python or NumPy."""

import hashlib
from collections.abc import Sequence
from itertools import count
from typing import TypeVar

Item = TypeVar("Item")


class Dice:
    """A reproducible random number generator. Draw number n is the SHA-256 hash of the kind, n and the seed."""

    def __init__(self, kind: str, seed: str) -> None:
        texts = (f"{kind}\n{number}\n{seed}".encode() for number in count())
        self._draws = (int.from_bytes(hashlib.sha256(text).digest(), "big") for text in texts)

    def below(self, limit: int) -> int:
        """Return a random integer from 0 to `limit - 1`."""
        return next(self._draws) % limit

    def pick(self, items: Sequence[Item]) -> Item:
        """Return a random item of the sequence."""
        return items[self.below(len(items))]

    def series(self, steps: int, counts: Sequence[int]) -> tuple[int, ...]:
        """Return a series of length `steps`, with each value picked at random from `counts`."""
        return tuple(self.pick(counts) for _ in range(steps))
