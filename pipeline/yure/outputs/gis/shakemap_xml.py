"""ShakeMap's grid.xml and uncertainty.xml: the larger horizontal, in %g and cm/s, with sigmas in natural logs."""

import datetime
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.csv
from scipy import ndimage

from yure.errors import InputError, warn
from yure.files.atomic import Stage
from yure.grid.mesh import Window
from yure.maps.cellmap import CellMap
from yure.models import components
from yure.models.measures import Measure, label
from yure.outputs.markup import document, node
from yure.rounding import significant

_SPECTRAL = {"PSA03": 0.3, "PSA06": 0.6, "PSA10": 1.0, "PSA30": 3.0}
_PERCENT_G = 9.80665
_COAST_CELLS = 3  # at 1 km: how far the nearest land value is carried into the sea, for assets on the shore
_MOST_NODES, _FELT = 1_500_000, 3.5
_MMI_SIGMA = 0.65
Fields = dict[str, tuple[str, np.ndarray]]  # name: units, and a value a cell


def _mmi(log_pgv: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Worden et al. (2012), and its slope. MMI is not JMA intensity."""
    low = log_pgv <= 0.53
    return np.clip(np.where(low, 3.78 + 1.47 * log_pgv, 2.89 + 3.16 * log_pgv), 1, 10), np.where(low, 1.47, 3.16)


def _fields(cellmap: CellMap) -> tuple[Fields, Fields]:
    values, metadata = cellmap.cells.values, cellmap.metadata
    periods = cellmap.axes["period"].values if "period" in cellmap.axes else ()
    wanted: dict[str, Measure] = {name.upper(): name for name in ("pga", "pgv") if name in values}
    wanted |= {name: period for name, period in _SPECTRAL.items() if period in periods}
    if metadata.model_sigma_log10 is None:
        raise InputError(
            "a ShakeMap is of one earthquake, and this is an envelope. Export one of the folders beside it."
        )
    if missing := [name for name in ("PGA", "PGV", "PSA03", "PSA10") if name not in wanted]:
        raise InputError(
            f"a ShakeMap needs {', '.join(missing)}. Run again with a spectral model and --periods 0.3,0.6,1.0,3.0."
        )
    if "PSA30" not in wanted:
        warn(
            "the run has no 3.0 s, so PSA30 is left out, and OpenQuake will read it as zero; --periods "
            "0.3,0.6,1.0,3.0 gives it"
        )
    motions: Fields = {}
    sigmas: Fields = {}
    for name, measure in wanted.items():
        variable, band = (measure, 0) if isinstance(measure, str) else ("sa", periods.index(measure))
        larger = (
            np.atleast_2d(values[variable])[band]
            * 10 ** components.log_ratio([measure], str(metadata.component), "larger")[0, 0]
        )
        motions[name] = ("cm/s", larger) if measure == "pgv" else ("%g", larger / _PERCENT_G)
        constant = np.full(len(larger), metadata.model_sigma_log10[label(measure)])
        sigma = np.atleast_2d(values[f"sigma_{variable}"])[band] if f"sigma_{variable}" in values else constant
        sigmas[f"STD{name}"] = (f"ln({motions[name][0]})", sigma * np.log(10))
    mmi, slope = _mmi(np.log10(motions["PGV"][1]))
    mmi_sigma = np.hypot(slope * sigmas["STDPGV"][1] / np.log(10), _MMI_SIGMA)
    return {"MMI": ("intensity", mmi), **motions, "SVEL": ("m/s", values["avs30"])}, {
        "STDMMI": ("intensity", mmi_sigma),
        **sigmas,
    }


def _extent(cellmap: CellMap) -> CellMap:
    """The format lists every node, sea too, so a national map is cut to the box of its stronger shaking."""
    window, intensity = cellmap.window, cellmap.cells.values["intensity"]
    if window.height * window.width <= _MOST_NODES * window.split**2:
        return cellmap
    level = min(_FELT, float(np.nanmax(intensity)) - 1)
    strong = cellmap.cells.take(intensity >= level)
    box = Window.around(strong.row, strong.col, strong.split).bounds
    warn(
        f"the grid is cut to {','.join(f'{edge:.2f}' for edge in box)}, which holds all of intensity "
        f"{level:.1f} or more; --bbox sets another"
    )
    return cellmap.crop(box)


def _in_utc(time: str | None) -> str:
    """An ISO time, or else the present, as ShakeMap writes it."""
    moment = datetime.datetime.fromisoformat(time) if time else datetime.datetime.now(datetime.UTC)
    return moment.astimezone(datetime.UTC).strftime("%Y-%m-%dT%H:%M:%SZ")


def _header(cellmap: CellMap, fields: Fields) -> str:
    about, window, (lon, lat) = cellmap.metadata, cellmap.window, cellmap.window.axes
    focus = {"depth": about.hypocentre_depth, "lat": about.hypocentre_lat, "lon": about.hypocentre_lon}
    if about.magnitude is None or None in focus.values():
        raise InputError("a ShakeMap needs the earthquake's magnitude and hypocentre. Keep the map's attributes.")
    where = {key: round(value or 0.0, 4) for key, value in focus.items()}
    columns = {"LON": "dd", "LAT": "dd"} | {name: units for name, (units, _) in fields.items()}
    box = {"lon_min": lon[0], "lat_min": lat[-1], "lon_max": lon[-1], "lat_max": lat[0]}
    box |= dict(zip(("nominal_lon_spacing", "nominal_lat_spacing"), window.cell_size, strict=True))
    root = node(
        "shakemap_grid",
        node(
            "event",
            event_id="yure",
            magnitude=round(about.magnitude, 2),
            **where,
            event_timestamp=_in_utc(about.origin_time),
            event_network="yure",
            event_description=about.title,
        ),
        node(
            "grid_specification",
            **{key: round(float(value), 8) for key, value in box.items()},
            nlon=window.width,
            nlat=window.height,
        ),
        *(
            node("grid_field", index=number, name=name, units=units)
            for number, (name, units) in enumerate(columns.items(), 1)
        ),
        xmlns="http://earthquake.usgs.gov/eqcenter/shakemap",
        event_id="yure",
        shakemap_id="yure",
        shakemap_version=1,
        code_version=f"yure {about.yure_version}",
        process_timestamp=_in_utc(None),
        shakemap_originator="yure",
        map_status="RELEASED",
        shakemap_event_type="ACTUAL" if about.stations_used is not None or about.origin_time else "SCENARIO",
    )
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n'
        + document(root).removesuffix("</shakemap_grid>\n")
        + " <grid_data>\n"
    )


def _write(path: Path, cellmap: CellMap, fields: Fields, cell_at: np.ndarray) -> None:
    lon, lat = (axis.round(6) for axis in cellmap.window.axes)
    padded = [
        np.append(significant(np.nan_to_num(values.astype(float)), 4), 0) for _, values in fields.values()
    ]  # position -1 is zero
    with path.open("wb") as stream:
        stream.write(_header(cellmap, fields).encode())
        for top in range(0, len(lat), 200):
            at = cell_at[top : top + 200].ravel()
            columns = [
                np.tile(lon, len(at) // len(lon)),
                np.repeat(lat[top : top + 200], len(lon)),
                *(values[at] for values in padded),
            ]
            pyarrow.csv.write_csv(
                pa.table(columns, names=["LON", "LAT", *fields]),
                stream,
                pyarrow.csv.WriteOptions(include_header=False, delimiter=" "),
            )
        stream.write(b"</grid_data>\n</shakemap_grid>\n")


def _cell_of_each_node(cellmap: CellMap) -> np.ndarray:
    """Its own cell, or for sea near the coast the nearest. It is -1 on the open sea, and on land that was cut off."""
    all_land, window = cellmap.all_land, cellmap.window
    margin = _COAST_CELLS * window.split  # land just outside the window may be the nearest
    grid = np.full((window.height + 2 * margin, window.width + 2 * margin), -1, np.int32)
    down, across = (axis + margin for axis in window.pixels(all_land.row, all_land.col))
    near = (down >= 0) & (down < grid.shape[0]) & (across >= 0) & (across < grid.shape[1])
    grid[down[near], across[near]] = np.flatnonzero(near)
    gap, nearest = ndimage.distance_transform_edt(grid < 0, return_indices=True)
    cell_at = grid[tuple(nearest)]
    return np.where((gap <= margin) & (cell_at < len(cellmap.cells)), cell_at, -1)[margin:-margin, margin:-margin]


def write_shakemap(stage: Stage, cellmap: CellMap, *, whole: bool) -> None:
    cellmap = cellmap if whole or "intensity" not in cellmap.cells.values else _extent(cellmap)
    motions, sigmas = _fields(cellmap)
    if blank := int(np.isnan(sum(values for _, values in motions.values())).sum()):
        warn(f"{blank:,} land cells lack a value, which a ShakeMap can only give as zero")
    cell_at = _cell_of_each_node(cellmap)
    _write(stage.path("grid.xml"), cellmap, motions, cell_at)
    _write(stage.path("uncertainty.xml"), cellmap, sigmas, cell_at)
