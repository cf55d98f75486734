"""Landform classes and site units of Senna and Midorikawa (2009).

A *class* is what a mesh says of a cell. A *site unit* is a class after subdivision by distance. Both are stored as
1-based positions in the tuples below, with 0 for no data, so the tuples may grow but never be reordered.
"""

from yure.resources import LAYERS, csv_rows

CLASSES = ("1p", "1t", *(str(number) for number in range(2, 20)), "unclassified")
UNITS = (
    *("1p", "1t", "2", "3", "4", "5", "6", "7", "8", "9", "10", "11", "12"),
    *("13a", "13b", "14", "15a", "15b", "16", "17", "18", "19a", "19b", "15"),
)
CLASS_CODE = {name: code for code, name in enumerate(CLASSES, start=1)}
UNIT_CODE = {name: code for code, name in enumerate(UNITS, start=1)}
DESCRIPTIONS = {row["name"]: row for row in csv_rows(LAYERS / "landforms.csv")}


def class_of(unit: str) -> str:
    return unit.rstrip("ab")
