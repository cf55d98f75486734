"""Grouping cells into tiles, the unit of work."""

from collections.abc import Iterable

import numpy as np

TILE = 128  # cells along a side
_MOST_TILES_ACROSS = 2**15


def groups(labels: np.ndarray) -> list[np.ndarray]:
    """For each distinct label, in rising order, the positions in `labels` (n,) that have it."""
    if not len(labels):
        return []
    order = np.argsort(labels, kind="stable")
    group_starts = np.flatnonzero(np.diff(labels[order])) + 1
    return np.split(order, group_starts)


def bundled(tiles: Iterable[np.ndarray], cells: int) -> list[np.ndarray]:
    """Join successive tiles for as long as they hold no more than `cells` cells. The largest bundle comes first.

    A tile, like a bundle, is the positions of its cells. A tile that alone exceeds the limit is a bundle by itself.
    """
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
    """For each tile that holds a cell, the positions of its cells in `down` and `across`.

    Those are image coordinates, (cells,). The keys are the tiles' own (down, across), in tiles of `size` by `size`
    cells, and they come row by row.
    """
    members = groups(down // size * _MOST_TILES_ACROSS + across // size)
    return {(int(down[at[0]] // size), int(across[at[0]] // size)): at for at in members}
