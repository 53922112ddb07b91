"""Random numbers that no release of Python or NumPy can change."""

import hashlib
from collections.abc import Sequence
from itertools import count
from typing import TypeVar

Item = TypeVar("Item")


class Dice:
    """Draw n is the SHA-256 of the kind, n and the seed."""

    def __init__(self, kind: str, seed: str) -> None:
        texts = (f"{kind}\n{number}\n{seed}".encode() for number in count())
        self._draws = (int.from_bytes(hashlib.sha256(text).digest(), "big") for text in texts)

    def below(self, limit: int) -> int:
        return next(self._draws) % limit

    def pick(self, items: Sequence[Item]) -> Item:
        return items[self.below(len(items))]

    def series(self, steps: int, counts: Sequence[int]) -> tuple[int, ...]:
        return tuple(self.pick(counts) for _ in range(steps))
