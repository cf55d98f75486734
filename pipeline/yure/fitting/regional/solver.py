"""Ridge regression with a random term for each earthquake, for a million unknowns or so."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, cg


@dataclass(frozen=True)
class Block:
    """Unknowns with one prior deviation. `row_of` gives each record's row of the matrix; None is a row a record."""

    matrix: sparse.csr_array
    row_of: np.ndarray | None
    deviation: float

    def predict(self, unknowns: np.ndarray) -> np.ndarray:
        """The term at each record."""
        rows = self.matrix @ unknowns.astype(self.matrix.dtype)
        return rows if self.row_of is None else rows[self.row_of]

    def by_row(self, values: np.ndarray) -> np.ndarray:
        """Sums over the records of each row."""
        sums = values if self.row_of is None else np.bincount(self.row_of, values, self.matrix.shape[0])
        return sums.astype(self.matrix.dtype)


@dataclass(frozen=True)
class Solution:
    unknowns: list[np.ndarray]  # of each block
    fitted: np.ndarray  # at each record, with its earthquake's own term


def solve(
    blocks: list[Block],
    values: np.ndarray,
    weights: np.ndarray,
    event: np.ndarray,
    event_deviation: float,
    *,
    start: Solution | None = None,
    steps: int = 200,
) -> Solution:
    """The most probable unknowns. `weights` are one over each record's variance, and zero leaves a record out.

    The terms of the earthquakes are eliminated exactly. Conjugate gradients then find the others, each in units of its
    prior deviation. They stop after `steps`, since a fit is repeated with new weights from where it stood.
    """
    event_precision = np.bincount(event, weights) + event_deviation**-2
    ends = np.cumsum([block.matrix.shape[1] for block in blocks])

    def event_terms(residuals: np.ndarray) -> np.ndarray:
        return (np.bincount(event, weights * residuals) / event_precision)[event]

    def unscaled(scaled: np.ndarray) -> list[np.ndarray]:
        return [block.deviation * part for block, part in zip(blocks, np.split(scaled, ends[:-1]), strict=True)]

    def predict(scaled: np.ndarray) -> np.ndarray:
        terms = (block.predict(part) for block, part in zip(blocks, unscaled(scaled), strict=True))
        return sum(terms, np.zeros(len(values)))

    def gradient(residuals: np.ndarray) -> np.ndarray:
        weighted = weights * (residuals - event_terms(residuals))
        return np.concatenate([block.deviation * (block.matrix.T @ block.by_row(weighted)) for block in blocks])

    def stiffness(block: Block) -> np.ndarray:
        """An earthquake's own term takes up most of what its records say about a term of the earthquake alone."""
        share = 1 / (event_precision[event] * event_deviation**2) if block.row_of is event else 1
        return block.deviation**2 * (block.matrix.power(2).T @ block.by_row(weights * share))

    # Terms overlap, so the square root of the diagonal converges faster than the diagonal itself.
    scaling = sparse.diags_array((1 + np.concatenate([stiffness(block) for block in blocks])).astype(float) ** -0.5)
    normal = LinearOperator(scaling.shape, lambda scaled: gradient(predict(scaled)) + scaled, dtype=float)
    first = None
    if start is not None:
        first = np.concatenate([part / block.deviation for block, part in zip(blocks, start.unknowns, strict=True)])
    scaled, _ = cg(normal, gradient(values).astype(float), first, rtol=1e-6, maxiter=steps, M=scaling)
    fitted = predict(scaled)
    return Solution(unscaled(scaled), fitted + event_terms(values - fitted))
