"""Reading and listing earthquake sources."""

from typing import TYPE_CHECKING

from yure.api.checking import public
from yure.files.inputs import PathLike
from yure.readers.ruptures import reader
from yure.readers.source_options import SourceOptions
from yure.sources.source import Source
from yure.workflows.map_inputs import MapLike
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
def scenarios(
    file: PathLike | None = None, *, near: str | tuple[float, float] | None = None, ground: "MapLike | None" = None
) -> "pd.DataFrame":
    """A table of the bundled scenarios, of the earthquakes in a file, or of those that would shake a place most.

    Parameters
    ----------
    file : path, optional
        A file of faults or of reports.
    near : str or (lon, lat), optional
        A prefecture, city or ward by name or code, or a point. With no `file`, the earthquakes are J-SHIS's from
        `setup` and the bundled ones.
    ground : path or Dataset, optional
        For `near`. The default is that of `setup`.

    Returns
    -------
    pandas.DataFrame
        `source` is what `run` takes. With `near`, there are also the least `distance` in km, the greatest `intensity`
        and its `jma_class`, and `probability_30y`, which is that of a whole group if `probability_of` names one.

    Examples
    --------
    >>> "nankai" in yure.scenarios()["source"].tolist()
    True
    """
    import pandas as pd

    listed = [
        (source.code or source.report_name or str(spec), source)
        for spec in ([file] if file else [] if near else reader.bundled())
        for source in all_sources(spec, SourceOptions())
    ]
    there = []
    if near is not None:
        from yure.workflows import nearby

        among = [nearby.Candidate(*each) for each in listed] if file else nearby.candidates()
        ranked = nearby.strongest_at(near, ground, among)
        listed, there = [(each.spec, each.source) for each, _ in ranked], [values for _, values in ranked]
    columns = ["source", "magnitude", "scale", "type", "lon", "lat", "depth", "planes", "points", "name"]
    rows = [
        (
            spec,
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
    return pd.DataFrame(rows, columns=columns).join(pd.DataFrame(there))
