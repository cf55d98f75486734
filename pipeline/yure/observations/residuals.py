"""Observed against predicted, station by station."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from yure.errors import InputError
from yure.maps.cellmap import Cells
from yure.maps.lookup import SNAP_KM, nearest_cells
from yure.models.base import Measure, Sites
from yure.observations import table
from yure.shaking.prediction import Prediction


@dataclass
class Sited:
    """Stations on the ground: those in a land cell or near one, with the values of that cell."""

    frame: pd.DataFrame
    ground: dict[str, np.ndarray]
    off_map: pd.DataFrame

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
        off = f"{len(self.off_map)} stations are over {SNAP_KM:g} km from any land cell of the ground, and are left out"
        return [*self.frame.attrs.get("notes", []), *[off] * bool(len(self.off_map))]

    def take(self, keep: np.ndarray) -> "Sited":
        return replace(
            self, frame=self.frame[keep], ground={name: values[keep] for name, values in self.ground.items()}
        )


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
    return Sited(frame[at >= 0], cells.take(at[at >= 0]).values, frame[at < 0])


@dataclass
class Residuals:
    """Log10 values as (measures, stations), in the model's component. Intensity rows hold half the intensity."""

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
        return np.array([[2.0 if measure == "intensity" else 1.0] for measure in self.measures])


def observed_periods(frame: pd.DataFrame, prediction: Prediction) -> tuple[float, ...]:
    """Those that the model covers."""
    known = prediction.equations.model.coefficients.periods
    return tuple(m for m in table.measures_in(frame) if not isinstance(m, str) and known and known[0] <= m <= known[-1])


def residuals(prediction: Prediction, stations: Sited) -> Residuals:
    equations = prediction.equations
    motion = prediction.at(stations.sites)
    observed = table.observed_logs(stations.frame, equations.measures, equations.model.component)
    return Residuals(equations.measures, observed, motion.surface, motion.rrup)
