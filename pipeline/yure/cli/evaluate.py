"""Commands that read observations."""

from typing import Any

import click

import yure
from yure.cli import options
from yure.cli.options import Listed, given


@click.command()
@click.argument("source")
@options.stations("Observations of this earthquake.", required=True)
@options.folder
@options.ground
@options.periods
@options.max_distance("Only the stations within this distance of the rupture. Default: 200.")
@options.model
@click.option(
    "--site-model",
    "site_models",
    type=Listed(),
    metavar="NAME,…",
    help="Site models to compare. Default: all that apply.",
)
@options.motion
@options.source
@options.station_details
def validate(**chosen: Any) -> None:
    """Compare predicted shaking with station records.

    SOURCE is as for `yure run`. It writes the residuals as CSV tables and as validation.html.
    """
    summary = yure.validate(**given(chosen))
    shown = summary[summary["measure"].isin(["pga", "pgv", "intensity", "sa(0.3)", "sa(1.0)"])]
    click.echo((shown if len(shown) else summary).to_string(index=False, float_format="{:.3f}".format))
    click.echo(
        f"\nResiduals are log10(observed / predicted), or intensity units. Open {chosen['output']}/validation.html."
    )


@click.command("source-area")
@click.argument("stations", metavar="STATIONS...", nargs=-1, required=True)
@click.option(
    "--plate",
    "plates",
    multiple=True,
    required=True,
    metavar="GRID",
    help="Plate interface: Slab2 .grd, or CSV of lon, lat, depth. May be repeated.",
)
@options.folder
@options.ground
@click.option(
    "--mw", type=float, metavar="M", help="Magnitude at which shaking saturates; 7.5 for a smaller event. Default: 8.0."
)
@click.option("--intensity", type=float, metavar="I", help="Intensity that sets the search radius. Default: 4.5.")
@click.option("--min-stations", type=int, metavar="N", help="Stations needed within that radius. Default: 10.")
@click.option(
    "--max-ratio",
    type=float,
    metavar="R",
    help="Greatest share of those stations that may rule out a point. Default: 0.2.",
)
@click.option(
    "--depths", type=Listed(float, 2), metavar="KM,KM", help="Depth range of the points on the plate. Default: 5,80."
)
@click.option("--spacing", type=float, metavar="DEG", help="Spacing of the points on the plate. Default: 0.1.")
@click.option(
    "--stray-distance", type=float, metavar="KM", help="Drop points farther than this from the main area. Default: 50."
)
@click.option(
    "--time-step",
    type=float,
    metavar="S",
    help="Seconds between successive estimates, if the observations have times. Default: 20.",
)
@options.station_details
def source_area(**chosen: Any) -> None:
    """Estimate a great earthquake's source area from intensities.

    STATIONS holds the observed JMA intensities. It writes GIS layers, a picture, and source.toml for `yure run`.
    """
    points = yure.source_area(**given(chosen))
    area = points[points["in_area"]]
    click.echo(
        f"Source area: {len(area)} plate points, {area['lat'].min():.1f} to {area['lat'].max():.1f}°N and "
        f"{area['lon'].min():.1f} to {area['lon'].max():.1f}°E. Dropped {int(points['stray'].sum())} stray points.\n"
        f"Resolution is poor across the coast. For the map: yure run {chosen['output']}/source.toml --stations …"
    )


COMMANDS = [validate, source_area]
