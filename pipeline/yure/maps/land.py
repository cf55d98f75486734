"""Where the land is, so that a map which has been cut can still tell the land that it lacks from the sea.

Every map carries the land of its whole ground in one attribute, which survives slicing and masking in xarray. The text
is the cells' split, a colon, and in base64 the deflated runs of land: the steps between the keys at which each run of
adjoining cells starts and stops, as little-endian 64-bit integers.
"""

import base64
import zlib

import numpy as np

from yure.errors import InputError

_MOST_CELLS = 50_000_000  # twice the land of Japan in cells of 125 m
_MOST_UNPACKED_BYTES = 2**26
_NATIONAL_CELLS = 365_000  # of 1 km. J-SHIS's mesh has 386,806, and at 250 m the area of 373,000


def encode(keys: np.ndarray, split: int) -> str:
    """The text for the cells that have these keys, as `mesh.key` gives them."""
    keys = np.sort(keys)
    last_of_run = np.flatnonzero(np.diff(keys) > 1)
    starts = keys[np.r_[0, last_of_run + 1]]
    stops = keys[np.r_[last_of_run, -1]] + 1
    edges = np.column_stack([starts, stops]).ravel()
    steps = np.diff(edges, prepend=0).astype("<i8")
    packed = base64.b64encode(zlib.compress(steps.tobytes())).decode()
    return f"{split}:{packed}"


def runs(text: str, split: int) -> tuple[np.ndarray, np.ndarray] | None:
    """The first key and the length of each run of land, in rising order, or None if it is of another size of cell."""
    own_split, _, packed = text.partition(":")
    if own_split != str(split):
        return None
    try:
        unpacked = zlib.decompressobj().decompress(base64.b64decode(packed), _MOST_UNPACKED_BYTES)
        steps = np.frombuffer(unpacked, "<i8")
        starts, stops = np.cumsum(steps).reshape(-1, 2).T
        lengths = stops - starts
        if not 0 < lengths.sum() <= _MOST_CELLS or (lengths < 0).any():
            raise ValueError
        return starts, lengths
    except (ValueError, zlib.error):
        raise InputError("the map's attribute yure_land is damaged. Make the map again.") from None


def decode(text: str, split: int) -> np.ndarray | None:
    """The keys of the land in rising order, or None if the text is of another size of cell."""
    if (found := runs(text, split)) is None:
        return None
    starts, lengths = found
    # Within a run, a cell's key exceeds its position among all the cells by a constant.
    offsets = starts + lengths - np.cumsum(lengths)
    return np.repeat(offsets, lengths) + np.arange(lengths.sum())


def national_runs(text: str, split: int) -> tuple[np.ndarray, np.ndarray] | None:
    """As `runs`, if the ground is all of Japan. Any cell that is not in them is then sea, a lake or a river."""
    found = runs(text, split)
    return found if found is not None and found[1].sum() >= _NATIONAL_CELLS * split**2 else None
