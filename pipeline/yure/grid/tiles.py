"""Grouping cells into tiles, the unit of work."""

from collections.abc import Iterable

import numpy as np

TILE = 128  # cells along a side


def groups(labels: np.ndarray) -> list[np.ndarray]:
    """Positions that share a label, in order of label."""
    if not len(labels):
        return []
    order = np.argsort(labels, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(labels[order])) + 1)


def bundled(tiles: Iterable[np.ndarray], cells: int) -> list[np.ndarray]:
    """Join successive tiles for as long as they hold no more than that many cells. The largest bundle comes first."""
    bundles: list[list[np.ndarray]] = []
    held = 0
    for tile in tiles:
        held += len(tile)
        if not bundles or held > cells:
            bundles.append([])
            held = len(tile)
        bundles[-1].append(tile)
    return sorted(map(np.concatenate, bundles), key=len, reverse=True)


def land_tiles(down: np.ndarray, across: np.ndarray, size: int) -> dict[tuple[int, int], np.ndarray]:
    """For each tile that holds a cell, the positions of its cells."""
    members = groups(down // size * 2**15 + across // size)
    return {(int(down[at[0]] // size), int(across[at[0]] // size)): at for at in members}
