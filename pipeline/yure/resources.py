"""The data that ships with the package."""

import csv
import tomllib
from functools import cache
from pathlib import Path
from typing import Any

_PACKAGE = Path(__file__).parent
# A wheel holds the two folders inside the package; a checkout holds them at its root.
_ROOT = _PACKAGE if (_PACKAGE / "layers").is_dir() else _PACKAGE.parents[1]
LAYERS = _ROOT / "layers"
SCENARIOS = _ROOT / "scenarios"


def csv_rows(path: Path) -> list[dict[str, str]]:
    """Rows of a bundled CSV. Lines that start with `#` give its origin."""
    lines = path.read_text(encoding="utf-8").splitlines()
    return list(csv.DictReader(line for line in lines if not line.startswith("#")))


@cache
def layer_toml(name: str) -> dict[str, Any]:
    return tomllib.loads((LAYERS / f"{name}.toml").read_text(encoding="utf-8"))
