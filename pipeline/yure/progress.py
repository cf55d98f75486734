"""Progress bars: on a terminal, for work that takes more than a moment."""

import os
from collections.abc import Iterable
from typing import Any

from tqdm import tqdm


def progress(label: str | None, items: Iterable[Any] | None = None, **options: Any) -> tqdm:
    is_hidden = False if os.environ.get("YURE_PROGRESS") else None  # the QGIS plugin reads the bars from a pipe
    return tqdm(items, desc=label, disable=is_hidden if label else True, delay=0.5, leave=False, **options)
