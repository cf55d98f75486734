"""Where the land is, so that a map which has been cut can still tell the land that it lacks from the sea.

Every map carries the land of its whole ground in one attribute, which survives slicing and masking in xarray. The text
is the cells' split, a colon, and in base64 the deflated runs of land: the steps between the keys at which each run of
adjoining cells starts and stops, as little-endian 64-bit integers.
"""

import base64
import zlib

import numpy as np

from yure.errors import InputError

ATTRIBUTE = "yure_land"
_MOST_CELLS = 50_000_000  # twice the land of Japan in cells of 125 m


def encode(keys: np.ndarray, split: int) -> str:
    """The text for the cells that have these keys, as `mesh.key` gives them."""
    keys = np.sort(keys)
    last_of_run = np.flatnonzero(np.diff(keys) > 1)
    starts, stops = keys[np.r_[0, last_of_run + 1]], keys[np.r_[last_of_run, -1]] + 1
    steps = np.diff(np.column_stack([starts, stops]).ravel(), prepend=0).astype("<i8")
    return f"{split}:{base64.b64encode(zlib.compress(steps.tobytes())).decode()}"


def decode(text: str, split: int) -> np.ndarray | None:
    """The keys of the land in rising order, or None if the text is of another size of cell."""
    own_split, _, packed = text.partition(":")
    if own_split != str(split):
        return None
    try:
        steps = np.frombuffer(zlib.decompressobj().decompress(base64.b64decode(packed), 2**26), "<i8")
        starts, stops = np.cumsum(steps).reshape(-1, 2).T
        lengths = stops - starts
        if not 0 < lengths.sum() <= _MOST_CELLS:
            raise ValueError
        return np.repeat(stops - np.cumsum(lengths), lengths) + np.arange(lengths.sum())
    except (ValueError, zlib.error):
        raise InputError(f"the map's attribute {ATTRIBUTE} is damaged. Make the map again.") from None
