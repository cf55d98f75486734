"""Limits on input, each well above real use. docs/inputs.md lists them."""

from yure.errors import InputError

FILE_BYTES = 2 * 1024**3  # the national V4 mesh is 220 MB
DOCUMENT_BYTES = 64 * 1024**2  # TOML, JSON, XML and rupture files; a great earthquake's station list is 4 MB
UNPACKED_BYTES = 8 * 1024**3
ARCHIVE_MEMBERS = 50_000
ARCHIVE_DEPTH = 4  # NIED's downloads are a tar of tars
PLANES = 20_000
TRIANGLES = 400_000
SOURCE_POINTS = 200_000
PERIODS = 200
REALIZATIONS = 100_000
STATIONS = 10_000
HIGHEST_FOCUS_KM = 4.0  # a catalogue may put a shallow focus above sea level, but none is above the mountains


def check(count: int, limit: int, what: str, where: object) -> None:
    if count > limit:
        raise InputError(f"{where}: {count:,} {what} is over the limit of {limit:,}. Use a smaller input.")
