"""Commands that make maps."""

import math
from collections import Counter
from pathlib import Path
from typing import Any

import click

import yure
from yure.cli import options
from yure.cli.options import Listed, given


@click.command()
@click.argument("sources", metavar="SOURCE...", nargs=-1, required=True)
@options.folder
@options.ground
@options.periods
@options.extent
@options.max_distance("Only the cells within this distance of the rupture.")
@options.layers
@options.model
@options.site_model
@options.motion
@options.source
@click.option(
    "--dip",
    type=float,
    metavar="DEG",
    help="Dip of the fault under a trace: to the right of the line, or to the left if over 90.",
)
@click.option(
    "--width", type=float, metavar="KM", help="Down-dip width of the fault under a trace. Default: from HERP's recipe."
)
@click.option("--top-depth", type=float, metavar="KM", help="Top depth of the fault under a trace. Default: 2.")
@options.stations("Observations to condition the map on.")
@options.no_stations
@options.station_details
@options.map_writing
def run(**chosen: Any) -> None:
    """Map the shaking of one or more earthquakes.

    SOURCE is a name or a code from `yure scenarios`, a scenario TOML, a rupture file, a line layer with --dip,
    or FILE:CODE for one fault in a file of many. With several sources, each gets a folder, and so does their
    envelope (the maximum over them). Maps that are up to date are skipped.

    SOURCE may also be an agency's report, such as JMA's VXSE53, and the map is then conditioned on its stations.
    A folder of reports gives a map for each earthquake, and running it again redoes only what has changed.
    """
    states = yure.run(**given(chosen))
    if not states:
        click.echo("There is no earthquake to map.")
    elif list(states) != [Path(chosen["output"])]:
        tally = ", ".join(f"{count} {state}" for state, count in Counter(states.values()).items())
        click.echo(f"Folders in {chosen['output']}: {tally}.")
    for folder in [folder for folder, state in states.items() if state != "withdrawn"][-1:]:
        first = [str(folder / name) for name in ("map.png", "report.html", "shaking.qgs") if (folder / name).exists()]
        which = "Results are" if len(states) == 1 or folder.name == "envelope" else "The last is"
        click.echo(f"{which} in {folder}." + (f" Open {', '.join(first)}." if first else ""))


def _print_nearby(table: Any, width: int) -> None:
    click.echo(f"{'source':<{width}}  size    distance  intensity  in 30 years  name")
    for row in table.itertuples():
        chance = row.probability_30y
        shown = "" if math.isnan(chance) else "nearly 0" if chance < 1e-5 else f"{float(f'{100 * chance:.2g}'):g} %"
        intensity, mark = f"{row.intensity:.2f} ({row.jma_class})", "*" if row.probability_of else " "
        click.echo(
            f"{row.source:<{width}}  {row.scale} {row.magnitude:.1f}  {row.distance:>5.0f} km  "
            f"{intensity:<9}  {shown:>10}{mark}  {row.name}"
        )
    click.echo("\nThe intensity is the greatest in the place, and an estimate.")
    if table["probability_of"].any():
        click.echo("* The probability is that of any earthquake of its group, of which this is one case.")


@click.command()
@click.argument("file", required=False)
@click.option(
    "--near",
    metavar="NAME|LON,LAT",
    help="List the earthquakes that would shake a prefecture, city, ward or point most.",
)
@click.option("--ground", metavar="GROUND.nc", help="Site conditions for --near. Default: those from `yure setup`.")
def scenarios(**chosen: Any) -> None:
    """List scenario earthquakes: bundled, near a place, or in FILE."""
    table = yure.scenarios(**given(chosen))
    width = max([6, *map(len, table["source"])])
    if chosen["near"] and len(table):
        _print_nearby(table, width)
        return
    click.echo(f"{'source':<{width}}  size    type           lon    lat  depth  geometry      name")
    for row in table.fillna({"magnitude": 0, "type": "unknown"}).itertuples():
        size = f"{row.scale} {row.magnitude:.1f}" if row.magnitude else "unknown"
        count, what = (row.planes, "plane") if row.planes else (row.points, "point")
        shape = f"{count} {what}{'s' * (count > 1)}"
        click.echo(
            f"{row.source:<{width}}  {size:<7} {row.type:<10} {row.lon:>7.2f} {row.lat:>6.2f} "
            f"{row.depth:>6.1f}  {shape:<13} {row.name}"
        )


@click.command()
def models() -> None:
    """List the ground-motion models (GMPEs) and the site models."""
    from yure.models.registry import model_named, model_names
    from yure.models.site.terms import site_model_names
    from yure.readers.model_files import site_model_named

    click.echo("Ground-motion models (--model)")
    for name in model_names():
        model = model_named(name)
        gives = [*(["sa"] if model.periods else []), *(m for m in model.measures if isinstance(m, str))]
        reference = f"AVS30 {model.reference_avs30:g}" if model.reference_avs30 else "the surface"
        click.echo(
            f"  {name:<21}{model.citation}\n{'':<23}{', '.join(gives)}; {model.component}, on {reference}, "
            f"from {model.magnitude_scale}"
        )
    click.echo("\nSite models (--site-model)")
    for name in site_model_names():
        click.echo(f"  {name:<21}{site_model_named(name).citation}")


@click.command()
@click.argument("seismicity", metavar="[MODEL.toml]", required=False)
@options.folder
@options.ground
@options.periods
@options.extent
@options.max_distance(
    "Only the sources within this distance of a site. Default: the file's, or 200 (300 for national)."
)
@options.model
@options.site_model
@options.motion
@click.option(
    "--return-periods",
    type=Listed(float),
    metavar="Y,Y,…",
    help="Return periods in years. Default: the file's, or 75,475.",
)
@click.option(
    "--sigma",
    type=float,
    metavar="LOG10",
    help="Standard deviation of log10 motion. Default: the file's, or the model's own, "
    "or 0.2 for PGA, PGV and SA if no model is named.",
)
@click.option(
    "--truncation", type=float, metavar="N", help="Truncation level, in standard deviations. Default: the file's, or 3."
)
@click.option(
    "--min-magnitude",
    type=float,
    metavar="M",
    help="Least magnitude, on each source's own scale. Default: the file's, or 5.5 (5 for national).",
)
@click.option(
    "--sites", metavar="FILE", help="Table of name, lon and lat for hazard curves, in addition to the file's sites."
)
@options.reading("--sites")
@click.option("--sites-only", is_flag=True, help="Write the results at the sites, and no maps.")
@options.map_writing
def hazard(**chosen: Any) -> None:
    """Run a probabilistic seismic hazard analysis (PSHA).

    It writes hazard maps and, at any sites, hazard curves, uniform hazard spectra and their disaggregation by source.

    MODEL.toml is a source model of faults, area sources and catalogues, which docs/hazard.md describes. `example` is a
    small made-up one. The default is J-SHIS's source model, from `yure setup`.
    """
    yure.run_hazard(**given(chosen))
    folder = Path(chosen["output"])
    first = [str(folder / name) for name in ("hazard.png", "hazard.html", "curves.png") if (folder / name).exists()]
    click.echo(f"Results are in {folder}." + (f" Open {', '.join(first)}." if first else ""))


COMMANDS = [run, scenarios, models, hazard]
