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
    """Read the source of one earthquake from a file, or a bundled scenario by its name.

    Parameters
    ----------
    source : str or path
        A name or code that `scenarios` lists, a scenario TOML file, a rupture file, a line layer of a fault's trace, or
        "FILE:CODE" for one fault in a file of many. It may also be an agency's report of an earthquake, which gives the
        hypocentre, and whose observations are passed on to `shake`.
    mw, mj : float, optional
        The moment magnitude or the JMA magnitude, in place of the file's.
    depth : float, optional
        The focal depth in km, in place of the file's.
    type : str, optional
        The tectonic type, in place of the file's: "crustal", "interface" or "intraslab".
    event : str, optional
        Which earthquake to take from reports of several, by its ID or its time in Japan, such as "2007-07-16T10:13".
    dip, width, top_depth : float, optional
        The geometry of the fault below a line layer, as for `Source.from_trace`.

    Returns
    -------
    Source
        The earthquake, which `shake` and `run` take.

    Examples
    --------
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
    """List the bundled scenarios, the earthquakes in a file, or those that would shake a place most.

    Parameters
    ----------
    file : path, optional
        A file of faults or of earthquake reports.
    near : str or (lon, lat), optional
        A prefecture, city or ward by name or code, or a point. Without `file`, the candidates are the bundled scenarios
        and the J-SHIS sources that `setup` has downloaded.
    ground : path or xarray.Dataset, optional
        The ground on which the shaking at `near` is computed. The default is the ground that `setup` prepared.

    Returns
    -------
    pandas.DataFrame
        One row for each earthquake. The column `source` holds the name that `run` takes. With `near`, there are also
        the least `distance` in km, the greatest `intensity` with its `jma_class`, and `probability_30y`, the
        probability of occurrence in 30 years. If `probability_of` names a group of earthquakes, the probability is that
        of the whole group.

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
