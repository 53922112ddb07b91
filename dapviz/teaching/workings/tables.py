"""What OPT's table and η's share: each column names the one at which its last piece begins."""

from collections.abc import Sequence
from typing import Protocol


class _LastPiece(Protocol):
    @property
    def first(self) -> int: ...


class _Column(Protocol):
    @property
    def winner(self) -> _LastPiece: ...


def way_back(table: Sequence[_Column], last: int) -> list[int]:
    """The last column of each batch or interval of the best solution through the column `last`, from the end."""
    columns = []
    while last >= 0:
        columns.append(last)
        last = table[last].winner.first - 1
    return columns
