"""Grouping cells into tiles, the unit of work."""

import numpy as np

TILE = 128  # cells along a side


def groups(labels: np.ndarray) -> list[np.ndarray]:
    """Positions that share a label, in order of label."""
    if not len(labels):
        return []
    order = np.argsort(labels, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(labels[order])) + 1)


def land_tiles(down: np.ndarray, across: np.ndarray, size: int) -> dict[tuple[int, int], np.ndarray]:
    """For each tile that holds a cell, the positions of its cells."""
    members = groups(down // size * 2**15 + across // size)
    return {(int(down[at[0]] // size), int(across[at[0]] // size)): at for at in members}
