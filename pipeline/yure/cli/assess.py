"""Commands that feed a damage assessment."""

from typing import Any

import click

import yure
from yure.cli import options
from yure.cli.options import given


@click.command()
@options.results
@click.argument("points", nargs=-1, required=True)
@options.table_output
@options.snap
@options.reading("POINTS")
@options.mesh_field
def sample(**chosen: Any) -> None:
    """Add the shaking at each of your points to their table.

    DIR holds the results of `yure run` or `yure hazard`. POINTS is a CSV or xlsx table with lon and lat or mesh codes,
    or a GIS layer.
    """
    counts = yure.sample(**given(chosen)).attrs["counts"]
    click.echo(
        f"Wrote {chosen['output']}: {sum(counts.values()):,} points; {counts['inside']:,} in a land cell, "
        f"{counts['nearest']:,} moved to the nearest, {counts['outside']:,} outside the map and left empty"
        + (f", {counts['bad_position']:,} with a bad position." if "bad_position" in counts else ".")
    )


@click.command()
@options.results
@click.argument("polygons", required=False)
@options.table_output
@click.option(
    "--exposure",
    multiple=True,
    metavar="FILE",
    help="People or buildings, by mesh code, point, polygon or pixel. May be repeated.",
)
@click.option("--exposure-field", metavar="NAME", help="The column to add up. Without one, each point counts as one.")
@options.realizations("Add the mean and percentiles of the exposure over this many ground-motion fields.")
@options.scheduler
@options.snap
@options.crs("POLYGONS")
@options.layer("POLYGONS")
@options.position_fields("the exposure")
@options.mesh_field
@options.crs("the exposure", "--exposure-crs")
@options.layer("the exposure", "--exposure-layer")
def zones(**chosen: Any) -> None:
    """Summarise the shaking and the exposure by polygon.

    DIR holds the results of `yure run`. POLYGONS is a GIS layer. Without it, the municipalities and the census of
    `yure setup` are used.
    """
    frame = yure.zones(**given(chosen))
    click.echo(f"Wrote {chosen['output']}: {len(frame):,} polygons.")
    if totals := frame.attrs.get("exposure"):
        click.echo(f"\n{frame.attrs['exposure_field']}")
        for label, count in totals.items():
            click.echo(f"  {label:<38}{count:>15,.0f}")
        click.echo(f"  {'total':<38}{sum(totals.values()):>15,.0f}")
    if ranges := frame.attrs.get("exposure_range"):
        click.echo(
            f"\n{'in all the polygons':<25}" + "".join(f"{name:>14}" for name in ("mean", "5 %", "50 %", "95 %"))
        )
        for label, statistics in ranges.items():
            click.echo(f"  {label:<23}" + "".join(f"{count:>14,.0f}" for count in statistics.values()))


@click.command()
@options.results
@click.option(
    "--to",
    required=True,
    type=click.Choice(["csv", "parquet", "gpkg", "geojson", "contours", "shakemap", "geotiff", "openquake"]),
    help="The format to write.",
)
@options.output("PATH", "File to write; for shakemap, geotiff and openquake, a folder.")
@options.bbox
@click.option("--min-intensity", type=float, metavar="I", help="Only the cells with at least this JMA intensity.")
@click.option(
    "--crs", metavar="CRS", help="Coordinate system of a geotiff, or of --sites: plane-1 to plane-19, or an EPSG: code."
)
@click.option("--sites", multiple=True, metavar="POINTS", help="For openquake: the locations of your assets.")
@options.realizations("For openquake: the number of ground-motion fields.")
@options.measures("For openquake: any")
@options.snap
@options.position_fields("--sites")
@options.mesh_field
@options.layer("--sites")
def export(**chosen: Any) -> None:
    """Convert the results in DIR for another tool.

    \b
    csv            a table by JIS mesh code, for Excel
    parquet        the same as GeoParquet
    gpkg, geojson  the same as mesh polygons
    contours       the area of each JMA intensity class, as .gpkg or .geojson
    shakemap       grid.xml and uncertainty.xml, for OpenQuake and other loss tools
    geotiff        a GeoTIFF for each variable, in the --crs that you work in
    openquake      sites.csv and gmfs.csv: ground-motion fields at --sites, for OpenQuake's risk calculators
    """
    yure.export(**given(chosen))
    click.echo(f"Wrote {chosen['output']}.")


COMMANDS = [sample, zones, export]
