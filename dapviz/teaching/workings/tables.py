"""Backtracking through the tables for OPT and η, in which each column records where its last piece begins."""

from collections.abc import Sequence
from typing import Protocol


class _LastPiece(Protocol):
    @property
    def first(self) -> int: ...


class _Column(Protocol):
    @property
    def winner(self) -> _LastPiece: ...


def backtrack(table: Sequence[_Column], last: int) -> list[int]:
    """Trace the best solution back from the column `last`.

    Return the last column of each of the solution's batches or intervals, from right to left.
    """
    columns = []
    while last >= 0:
        columns.append(last)
        last = table[last].winner.first - 1  # `winner.first` is the column at which the best last piece begins.
    return columns
