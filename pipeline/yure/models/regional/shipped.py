"""The regional models that ship with yure. `make model` rebuilds the file of the newest, and no other changes."""

from functools import cache
from pathlib import Path

from yure.models.regional.model import RegionalModel

NEWEST = "yure2027"
FILES = {f"yure{year}": Path(__file__).with_name(f"yure_{year}.npz") for year in (2026, 2027)}


@cache
def model(name: str = NEWEST) -> RegionalModel:
    """Its file is read when it is first wanted."""
    return RegionalModel(name, FILES[name].read_bytes())
