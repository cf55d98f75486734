"""Observed against predicted, station by station."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from yure.errors import InputError
from yure.maps.cellmap import Cells
from yure.maps.lookup import SNAP_KM, nearest_cells
from yure.messages import Message
from yure.models import Sites
from yure.models.measures import Measure, per_log10
from yure.readers.stations import table
from yure.shaking.prediction import Prediction


def some_names(stations: pd.DataFrame) -> str:
    names = stations["name"].fillna(stations["station"]) if "name" in stations else stations["station"]
    return ", ".join(names[:8].astype(str)) + (" …" if len(names) > 8 else "")


@dataclass
class Sited:
    """Stations on the ground: those in a land cell or near one, with the values of that cell."""

    frame: pd.DataFrame
    ground: dict[str, np.ndarray]
    off_map: pd.DataFrame
    cell: np.ndarray  # the position of each one's cell in the ground
    centres: np.ndarray  # and that cell's longitude and latitude, (2, stations)

    @property
    def lon(self) -> np.ndarray:
        return self.frame["lon"].to_numpy(float)

    @property
    def lat(self) -> np.ndarray:
        return self.frame["lat"].to_numpy(float)

    @property
    def sites(self) -> Sites:
        return Sites(self.lon, self.lat, self.ground["site_unit"], self.ground["avs30"])

    @property
    def notes(self) -> list[str]:
        notes = list(self.frame.attrs.get("notes", []))
        if len(self.off_map):
            names = some_names(self.off_map)
            notes.append(Message("stations_off_land", count=len(self.off_map), km=SNAP_KM, names=names))
        return notes

    def take(self, keep: np.ndarray) -> "Sited":
        ground = {name: values[keep] for name, values in self.ground.items()}
        return Sited(self.frame[keep], ground, self.off_map, self.cell[keep], self.centres[:, keep])

    def at_cell_centres(self) -> "Sited":
        """As a map sees them. Its value for a cell is that at the centre, and it is to honour the stations there."""
        return replace(self, frame=self.frame.assign(lon=self.centres[0], lat=self.centres[1]))


def on_ground(frame: pd.DataFrame, cells: Cells, *, latest: bool = True) -> Sited:
    """With `latest`, a station that reported several times keeps only its last report."""
    if latest and "time" in frame:
        frame = (
            frame.sort_values("time", kind="stable")
            .drop_duplicates(["station", "lon", "lat"], keep="last")
            .sort_index()
        )
    at, _ = nearest_cells(cells, frame["lon"].to_numpy(float), frame["lat"].to_numpy(float))
    if (at < 0).all():
        raise InputError(
            f"none of the {len(frame)} stations is on the ground's land. Check their positions, and the "
            "ground's extent."
        )
    own = cells.take(at[at >= 0])
    return Sited(frame[at >= 0], own.values, frame[at < 0], at[at >= 0], np.array(own.centres))


@dataclass
class Residuals:
    """Log10 values as (measures, stations), in the model's component."""

    measures: list[Measure]
    observed: np.ndarray
    predicted: np.ndarray
    rrup: np.ndarray

    @property
    def values(self) -> np.ndarray:
        return self.observed - self.predicted

    @property
    def scale(self) -> np.ndarray:
        """A column that turns the rows into what people read: log10, or whole intensity."""
        return np.array([[per_log10(measure)] for measure in self.measures])


def observed_periods(frame: pd.DataFrame, prediction: Prediction) -> tuple[float, ...]:
    """Those that the model covers."""
    known = prediction.equations.model.periods
    return tuple(m for m in table.measures_in(frame) if not isinstance(m, str) and known and known[0] <= m <= known[-1])


def residuals(prediction: Prediction, stations: Sited) -> Residuals:
    motion = prediction.at(stations.sites)
    observed = table.observed_logs(stations.frame, prediction.measures, prediction.equations.model.component)
    return Residuals(prediction.measures, observed, motion.surface, motion.rrup)
