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
@options.max_distance("Only the cells this near the rupture.")
@options.layers
@options.model
@options.site_model
@options.motion
@options.source
@click.option(
    "--dip", type=float, metavar="DEG", help="Of a fault's trace: to the right of the line, or over 90 to the left."
)
@click.option(
    "--width", type=float, metavar="KM", help="Of a fault's trace, down the dip. Default: the national recipe's."
)
@click.option("--top-depth", type=float, metavar="KM", help="Of a fault's trace. Default: 2.")
@options.stations("Observations to condition the map on.")
@options.no_stations
@options.station_details
@options.map_writing
def run(**chosen: Any) -> None:
    """Map the shaking of one or more earthquakes.

    SOURCE is a name or a code from `yure scenarios`, a scenario TOML, a rupture file, a line layer with --dip,
    or FILE:CODE for one fault in a file of many. Several sources write a folder each and an envelope; finished
    ones are skipped when run again.

    SOURCE may also be an agency's report, such as JMA's VXSE53, and the map then honours its stations. A folder of
    reports gives a map for each earthquake, and running it again redoes only what has changed.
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
    "--near", metavar="NAME|LON,LAT", help="List those that would shake a prefecture, city, ward or point most."
)
@click.option("--ground", metavar="GROUND.nc", help="For --near. Default: that of `yure setup`.")
def scenarios(**chosen: Any) -> None:
    """List the bundled scenarios, those near a place, or those in FILE."""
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
    """List the ground-motion models and the site models."""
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
@options.max_distance("Only the sources this near a site. Default: the file's, or 200; national 300.")
@options.model
@options.site_model
@options.motion
@click.option("--return-periods", type=Listed(float), metavar="Y,Y,…", help="In years. Default: the file's, or 75,475.")
@click.option(
    "--sigma",
    type=float,
    metavar="LOG10",
    help="Scatter. Default: the file's, or the model's own; with no model named, 0.2 but for intensity.",
)
@click.option("--truncation", type=float, metavar="N", help="Cut the scatter at ±N sigma. Default: the file's, or 3.")
@click.option(
    "--min-magnitude",
    type=float,
    metavar="M",
    help="On each source's own scale. Default: the file's, or 5.5; national 5.",
)
@click.option("--sites", metavar="FILE", help="Table of name, lon and lat for curves, besides the file's own sites.")
@options.reading("--sites")
@click.option("--sites-only", is_flag=True, help="Write the curves and no maps.")
@options.map_writing
def hazard(**chosen: Any) -> None:
    """Map the shaking to expect in a return period.

    MODEL.toml lists faults, zones and catalogues; docs/hazard.md describes it. `example` is a small bundled one. With
    none, the sources are J-SHIS's from `yure setup`.
    """
    yure.run_hazard(**given(chosen))
    click.echo(f"Results are in {chosen['output']}.")


COMMANDS = [run, scenarios, models, hazard]
