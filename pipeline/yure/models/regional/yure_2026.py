"""The regional model that ships with yure. `make model` rebuilds its file."""

from functools import cache
from pathlib import Path

from yure.models.regional.model import RegionalModel

NAME = "yure2026"
FILE = Path(__file__).with_suffix(".npz")


@cache
def shipped() -> RegionalModel:
    """The model yure2026. Its file is read when it is first wanted."""
    return RegionalModel(NAME, FILE.read_bytes())
