"""Reading and listing earthquake sources."""

from typing import TYPE_CHECKING

from yure.api.checking import public
from yure.files.inputs import PathLike
from yure.readers.ruptures import reader
from yure.readers.source_options import SourceOptions
from yure.sources.source import Source
from yure.workflows.source_search import all_sources, one_source

if TYPE_CHECKING:
    import pandas as pd


@public
def read_source(
    source: PathLike,
    *,
    mw: float | None = None,
    mj: float | None = None,
    depth: float | None = None,
    type: str | None = None,
    event: str | None = None,
    dip: float | None = None,
    width: float | None = None,
    top_depth: float | None = None,
) -> Source:
    """Read a bundled scenario by name, a scenario TOML, a rupture file, one fault of many as "FILE:CODE", or a report.

    A report of an earthquake gives its hypocentre, and `event` picks one of several by its ID or its time in Japan. Its
    observations go with it to `shake`.

    `mw` or `mj`, the focal `depth` in km and the `type` (crustal, interface or intraslab) replace what the file says.
    A line layer is a fault's trace, and takes `dip`, `width` and `top_depth` as `Source.from_trace` does.
    The result has `name`, `magnitude`, `magnitude_scale`, `type`, `time`, `hypocentre`, `planes` (n, 4, 3) and `points`
    (n, 3). Positions are longitude, latitude and depth in km.

    Examples:
        >>> source = yure.read_source("kumamoto-2016", mw=7.1)
        >>> source.magnitude, source.type
        (7.1, 'crustal')
    """
    options = SourceOptions(mw, mj, depth, type, dip, width, top_depth)
    return options.applied(one_source(source, options, event))


@public
def scenarios(file: PathLike | None = None) -> "pd.DataFrame":
    """A table of the bundled scenarios, or of the faults or the earthquakes in a file.

    Examples:
        >>> "nankai" in yure.scenarios()["source"].tolist()
        True
    """
    import pandas as pd

    listed = [
        (str(spec), source)
        for spec in ([file] if file else reader.bundled())
        for source in all_sources(spec, SourceOptions())
    ]
    columns = ["source", "magnitude", "scale", "type", "lon", "lat", "depth", "planes", "points", "name"]
    rows = [
        (
            s.code or s.report_name or spec,
            s.magnitude,
            s.magnitude_scale,
            s.type,
            *s.focus,
            len(s.planes),
            len(s.points),
            s.name,
        )
        for spec, s in listed
    ]
    return pd.DataFrame(rows, columns=columns)
