"""The position of each row of a table, in degrees on the world datum."""

from dataclasses import dataclass, field

import numpy as np

from yure.errors import InputError
from yure.files import angles, crs, position_columns
from yure.files.choices import NO_CHOICES, Choices
from yure.files.headings import METRES
from yure.files.position_columns import Angle, Heading, Pair
from yure.files.table_files import NoHeader
from yure.files.tables import Table
from yure.grid import geodesy, mesh

Codes = tuple[np.ndarray, np.ndarray, np.ndarray]  # row, column and split; the split is 0 for a row that has no code
_SAME_PLACE_KM = 2.0  # two notations of one position may differ by their rounding


@dataclass
class Positions:
    """NaN where a row has none. Then `bad` tells a position that cannot be read from a blank."""

    lon: np.ndarray
    lat: np.ndarray
    bad: np.ndarray
    fault: str = ""  # what is wrong with the first bad row
    columns: list[int] = field(default_factory=list)  # those that were used
    described: str = ""
    codes: Codes | None = None  # for rows that a mesh code places
    tokyo_codes: bool = False  # whether those codes are on the Tokyo datum

    @property
    def known(self) -> np.ndarray:
        return ~np.isnan(self.lon)

    @property
    def keys(self) -> np.ndarray:
        """One value for each row, which is the same for rows at the same place."""
        return self.lon.round(6) + 1j * self.lat.round(6)

    def filled_from(self, other: "Positions") -> "Positions":
        """With the other's position in the rows that are blank here."""
        blank = ~self.known & ~self.bad
        taken = blank & other.known
        if not taken.any():
            return self
        if blank.all():
            return other
        codes = self.codes
        if other.codes and (codes is None or other.tokyo_codes == self.tokyo_codes):
            row, col, split = np.where(taken, other.codes, 0 if codes is None else codes)
            codes = (row, col, split)
        return Positions(
            lon=np.where(taken, other.lon, self.lon),
            lat=np.where(taken, other.lat, self.lat),
            bad=self.bad,
            fault=self.fault,
            columns=self.columns + other.columns,
            described=f"{self.described}; for {taken.sum():,} rows where that is blank, {other.described}",
            codes=codes,
            tokyo_codes=self.tokyo_codes if self.codes else other.tokyo_codes,
        )


def _without_foreign_minutes(table: Table, angle: Angle) -> Angle:
    """Degrees that mostly have decimals are complete, and a 分 or a lat_min beside them is something else."""
    if len(angle.columns) > 1 and 2 * (table.readable_numbers(angle.columns[0]) % 1 > 0).sum() > len(table):
        return Angle(angle.columns[:1], angle.heading)
    return angle


def _degrees(table: Table, angle: Angle, axis: str, choices: Choices) -> np.ndarray:
    first, notation = angle.columns[0], angle.heading.notation
    values = table.readable_numbers(first)
    if len(angle.columns) > 1:
        smaller = [np.where(table.blank(at), 0, table.readable_numbers(at)) for at in angle.columns[1:]]
        no_minutes = table.blank(angle.columns[1]) & (values % 1 == 0)
        return np.where(no_minutes, np.nan, angles.joined(values, *[*smaller, np.zeros(len(table))][:2]))
    written = np.flatnonzero(np.isnan(values))
    if notation in ("packed", "packed minutes"):
        plausible, values = (
            (values > 0) & (values < 1_800_000),
            angles.unpacked(values, with_seconds=notation == "packed"),
        )
        table.refuse(plausible & np.isnan(values), first, "is not in the notation that its column names. Rename it.")
    elif notation in ("minutes", "seconds"):
        raise InputError(f"{table.where}: {table.names[first]} is in {notation}. Name the column of degrees.")
    elif notation == "degrees" and choices.lon_field is None and not len(written) and (values % 1 == 0).all():
        raise InputError(
            f"{table.where}: {table.names[first]} has whole degrees only, which places a row to 100 km. Keep the "
            "columns of minutes and seconds beside it."
        )
    values[written] = angles.parsed(table.text(first).take(written).to_pylist(), axis)
    return values


def _crs_of(table: Table, datum: str | None, choices: Choices) -> "crs.CRS | None":
    """None for degrees on the world datum."""
    if datum is None:
        position_columns.refuse_datum_elsewhere(table, choices)
    if choices.crs is None:
        return crs.named("tokyo", "") if datum == "tokyo" else None
    chosen = crs.named(choices.crs, choices.option("crs"))
    if datum and (datum == "tokyo") != crs.is_tokyo(chosen):
        raise InputError(f"{table.where}: its header names the {datum} datum, which {choices.option('crs')} does not.")
    return chosen


def _from_coordinates(table: Table, pair: Pair, choices: Choices) -> Positions | None:
    """None if X and Y are not certain to be degrees."""
    system = _crs_of(table, pair.datum, choices)
    east, north = (_without_foreign_minutes(table, angle) for angle in (pair.east, pair.north))
    if system is not None and system.is_projected:
        if choices.lon_field is None:
            return None  # surveyors' X runs north, and a GIS's runs east
        easting, northing = (table.readable_numbers(each.columns[0], METRES) for each in (east, north))
        blank = (easting == 0) & (northing == 0)  # what a geocoder gives for a failure
        lon, lat = crs.to_world(np.where(blank, np.nan, easting), northing, system)
    else:
        lon, lat = _degrees(table, east, "lon", choices), _degrees(table, north, "lat", choices)
        if east.heading.axis == "x" and choices.lon_field is None:
            if geodesy.in_japan(lat, lon).sum() > geodesy.in_japan(lon, lat).sum():
                lon, lat, east, north = lat, lon, north, east
            if 2 * geodesy.in_japan(lon, lat).sum() < max(np.isfinite(lon).sum(), 1):
                return None
    bad_lon, bad_lat = ~(abs(lon) <= 360) | (lon == 0), ~(abs(lat) <= 90) | (lat == 0)
    bad = unusable = bad_lon | bad_lat
    if unusable.any():
        bad = unusable & ~(table.blank(east.columns[0]) & table.blank(north.columns[0]))
    if 1_220_000 < lon[np.argmax(bad)] < 1_540_000:
        fault = table.fault(bad, east.columns[0], "longitude_may_be_dms")
    elif bad_lon[np.argmax(bad)]:
        fault = table.fault(bad, east.columns[0], "not_a_longitude")
    else:
        fault = table.fault(bad, north.columns[0], "not_a_latitude")
    lon, lat = np.where(unusable, np.nan, lon), np.where(unusable, np.nan, lat)
    if system is not None and system.is_geographic:
        lon, lat = crs.to_world(lon, lat, system)
    names = [" + ".join(table.names[at] for at in each.columns) for each in (east, north)]
    described = f"longitude from {names[0]}, latitude from {names[1]}" + (f" ({system.name})" if system else "")
    return Positions(lon, lat, bad, fault, [*east.columns, *north.columns], described)


def _from_codes(table: Table, at: int, heading: Heading, choices: Choices) -> Positions:
    system = _crs_of(table, heading.datum, choices)
    if system is not None and system.is_projected:
        raise InputError(f"{table.where}: mesh codes have no projection. {choices.how_to_place(by_mesh=False)}")
    row, col, split = table.readable_mesh_cells(at)
    lon, lat = mesh.centres(row, col, np.where(split > 0, split, np.nan))
    bad = (split == 0) & ~table.blank(at)
    tokyo = system is not None and crs.is_tokyo(system)
    if tokyo:
        lon, lat = crs.to_world(lon, lat, crs.TOKYO)
    described = f"mesh codes from {table.names[at]}" + (" (Tokyo datum)" if tokyo else "")
    return Positions(lon, lat, bad, table.fault(bad, at, "not_a_mesh_code"), [at], described, (row, col, split), tokyo)


def _refuse_two_places(table: Table, first: Positions, other: Positions, choices: Choices) -> None:
    apart = geodesy.separation(first.lon, first.lat, other.lon, other.lat) > _SAME_PLACE_KM
    if apart.any():
        raise InputError(
            f"{table.place(int(np.argmax(apart)))}: has two different positions: {first.described}, and "
            f"{other.described}. {choices.how_to_place(by_mesh=False)}"
        )


def by_mesh_code(table: Table, choices: Choices) -> list[Positions]:
    """From each column that holds mesh codes, the finest first. A plain `code` counts if most of it is such codes."""
    found: list[Positions] = []
    for at, heading in position_columns.mesh_columns(table, choices):
        doubtful = heading.axis == "code" and choices.mesh_field is None
        if doubtful and (found or 2 * (table.readable_mesh_cells(at)[2] > 0).sum() <= (~table.blank(at)).sum()):
            continue
        found.append(_from_codes(table, at, heading, choices))
    return sorted(found, key=lambda each: (each.tokyo_codes, -int(each.codes[2].max()) if each.codes else 0))


def expected(choices: Choices, *, by_mesh: bool) -> str:
    """The end of "no header names …"."""
    if named := [name for name in (choices.lon_field, choices.lat_field, choices.mesh_field) if name is not None]:
        return f"{' and '.join(named)}."
    return f"lon and lat{', or mesh codes' if by_mesh else ''}. {choices.how_to_place(by_mesh=by_mesh)}"


def read_positions(table: Table, choices: Choices, *, by_mesh: bool = False, more_words: str = "") -> Positions:
    """From the most direct columns, and in a row where they are blank, from the next that say the same."""
    found: list[Positions] = []
    pairs = position_columns.coordinate_pairs(table, choices, more_words) if choices.mesh_field is None else []
    for pair in pairs:
        if pair.east.heading.axis == "x" and any(each.known.all() for each in found):
            continue
        if (each := _from_coordinates(table, pair, choices)) is None:
            continue
        if found and pair.east.heading.axis != "x":
            _refuse_two_places(table, found[0], each, choices)
        found.append(each)
    if by_mesh and choices.lon_field is None and not any(each.known.all() for each in found):
        found += by_mesh_code(table, choices)
    if not found:
        wanted = expected(choices, by_mesh=by_mesh)
        error = NoHeader(f"{table.where}: no header names {wanted} The columns are: {table.column_list}.")
        error.has_rows = True
        raise error
    positions = found[0]
    for other in found[1:]:
        positions = positions.filled_from(other)
    if not positions.known.any():
        fault = positions.fault or f"{table.where}: every position is blank."
        raise InputError(f"{fault} The columns are: {table.column_list}. {choices.how_to_place(by_mesh=by_mesh)}")
    return positions


def is_header(keys: set[str]) -> bool:
    """For a table that takes no options: whether a row names longitude and latitude."""
    return position_columns.is_header(keys, NO_CHOICES, by_mesh=False)


def every_position(table: Table) -> tuple[np.ndarray, np.ndarray]:
    """For a table that takes no options, and needs a longitude and a latitude in every row."""
    found = read_positions(table, NO_CHOICES)
    if found.bad.any():
        raise InputError(found.fault)
    table.refuse(~found.known, found.columns[0], "is missing. Fill it in or remove the row.")
    return found.lon, found.lat
