"""Progress bars: on a terminal, for work that takes more than a moment."""

from collections.abc import Iterable
from typing import Any

from tqdm import tqdm


def progress(label: str | None, items: Iterable[Any] | None = None, **options: Any) -> tqdm:
    return tqdm(items, desc=label, disable=None if label else True, delay=0.5, leave=False, **options)
