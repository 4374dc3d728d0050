"""Finding the first faulty row of a column that comes in batches, to name it in a message."""

from collections.abc import Callable, Sequence
from typing import TypeAlias

import numpy as np
import pyarrow as pa

from sparkcg.kernels.data import Array

Place = Callable[[int], str]  # where a row stands, for a message
Values: TypeAlias = Sequence[object] | Array | pa.Array


class Tally:
    """Of rows that come in batches, how many are marked, and the first two of those.

    Two are kept because the first row may yet turn out to be a line of counts.
    """

    def __init__(self) -> None:
        self.rows = 0
        self.count = 0
        self.first: list[int] = []
        self.cells: list[object] = []

    def add(self, marked: Array, cells: Values | None = None) -> None:
        if self.count < 2:
            for row in np.flatnonzero(marked)[: 2 - self.count].tolist():
                self.first.append(self.rows + row)
                self.cells.append(None if cells is None else cell(cells, row))
        self.rows += len(marked)
        self.count += int(np.count_nonzero(marked))

    def drop_first(self) -> None:
        if self.first[:1] == [0]:
            self.count -= 1
            self.first = self.first[1:]
            self.cells = self.cells[1:]
        self.first = [row - 1 for row in self.first]


def cell(cells: Values, row: int) -> object:
    one = cells[row : row + 1]
    return one.tolist()[0] if hasattr(one, "tolist") else one[0]
