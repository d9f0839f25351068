"""Helpers for batches: arrays whose first axis runs over independent problems."""

import dataclasses
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]


def take_rows(array: Array, rows: Array) -> Array:
    """Rows by index, laid out so that NumPy's inner loops run along the longer axis."""
    if array.ndim == 2 and array.shape[1] < 8:
        return array.T.take(rows, axis=1).T
    return array.take(rows, axis=0)


def ratio(numerator: Array, denominator: Array) -> Array:
    """The quotient, and 0 where the denominator is 0."""
    out = np.zeros(np.broadcast(numerator, denominator).shape)
    np.divide(numerator, denominator, out=out, where=denominator != 0)
    return out


def solve_each(matrices: Array, vectors: Array) -> Array:
    """Solve a stack of linear systems. A singular one gives NaN and spares the others."""
    try:
        return np.linalg.solve(matrices, vectors[..., None])[..., 0]
    except np.linalg.LinAlgError:
        if len(matrices) == 1:
            return np.full(vectors.shape, np.nan)
        pairs = zip(matrices, vectors, strict=True)
        return np.concatenate([solve_each(matrix[None], vector[None]) for matrix, vector in pairs])


def add_diagonal(matrices: Array, diagonals: Array) -> Array:
    """A new stack of matrices, with a vector added to each one's diagonal."""
    count, size = diagonals.shape
    total = np.array(np.broadcast_to(matrices, (count, size, size)))
    total[:, np.arange(size), np.arange(size)] += diagonals
    return total


@dataclasses.dataclass(frozen=True)
class Rows:
    """Base of dataclasses in which every array has one row for each problem."""

    def _batched(self) -> dict[str, Any]:
        values = vars(self)
        return {n: values[n] for n in self.__dataclass_fields__ if isinstance(values[n], _BATCHED)}

    def __len__(self) -> int:
        return len(next(value for value in vars(self).values() if isinstance(value, _BATCHED)))

    def take(self, rows: Array) -> Self:
        """A copy holding the given rows, by index or by mask."""
        if rows.dtype == bool:
            rows = rows.nonzero()[0]
        taken: dict[str, Any] = {
            name: value.take(rows) if isinstance(value, Rows) else take_rows(value, rows)
            for name, value in self._batched().items()
        }
        return dataclasses.replace(self, **taken)

    def put(self, rows: Array, source: Self) -> None:
        """Overwrite the given rows with those of `source`."""
        for name, value in self._batched().items():
            if isinstance(value, Rows):
                value.put(rows, getattr(source, name))
            else:
                value[rows] = getattr(source, name)

    def joined(self, *others: Self) -> Self:
        """These rows followed by the others'."""
        joined: dict[str, Any] = {}
        for name, value in self._batched().items():
            rest = [getattr(other, name) for other in others]
            joined[name] = (
                value.joined(*rest) if isinstance(value, Rows) else np.concatenate([value, *rest])
            )
        return dataclasses.replace(self, **joined)


_BATCHED = np.ndarray, Rows
