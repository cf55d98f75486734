"""Ground-motion fields as OpenQuake's scenario damage and risk calculators import them: sites.csv and gmfs.csv."""

from collections.abc import Iterable
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.csv

from yure.models import Measure, components
from yure.rounding import significant

_G = 980.665  # cm/s²
_BARE = pyarrow.csv.WriteOptions(include_header=False)


def _column(measure: Measure) -> str:
    return "gmv_" + (
        {"intensity": "JMA"}.get(measure, measure.upper()) if isinstance(measure, str) else f"SA({measure})"
    )


def write_sites(path: Path, lon: np.ndarray, lat: np.ndarray) -> None:
    with path.open("wb") as stream:
        stream.write(b"site_id,lon,lat\n")
        pyarrow.csv.write_csv(pa.table({"site_id": np.arange(len(lon)), "lon": lon, "lat": lat}), stream, _BARE)


def write_fields(
    path: Path, measures: list[Measure], component: str, parts: Iterable[tuple[range, np.ndarray]]
) -> None:
    """Each part is some realisations, and their values in the map's units and `component`, as (measures, sites, them).

    They are written as the geometric mean of the horizontals, in g, and for PGV in cm/s.
    """
    to_mean = 10 ** components.log_ratio(measures, component, "geometric mean")[:, 0]
    factors = [
        factor / (1 if measure in ("pgv", "intensity") else _G)
        for measure, factor in zip(measures, to_mean, strict=True)
    ]
    with path.open("wb") as stream:
        stream.write(",".join(["event_id", "site_id", *map(_column, measures)]).encode() + b"\n")
        for realizations, values in parts:
            sites = values.shape[1]
            columns = [np.repeat(realizations, sites), np.tile(np.arange(sites), len(realizations))]
            columns += [
                significant(factor * each.T.ravel().astype(float), 5)
                for factor, each in zip(factors, values, strict=True)
            ]
            pyarrow.csv.write_csv(pa.table(columns, names=list(map(str, range(len(columns))))), stream, _BARE)
