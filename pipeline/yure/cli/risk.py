"""Commands for ground-motion fields, and for damage."""

from typing import Any

import click

import yure
from yure.cli import options
from yure.cli.options import given


@click.command()
@options.results
@options.realizations("The number of ground-motion fields to draw.", required=True)
@options.folder
@options.measures("Intensity measures: any")
@options.bbox
@options.scheduler
@options.tile_size
def simulate(**chosen: Any) -> None:
    """Draw random ground-motion fields around a median map.

    DIR holds the results of `yure run`. This writes fields.nc, which for all of Japan at 1 km takes about 1 MB for
    each realisation of each measure. Limit it with --measures and --bbox.
    """
    yure.simulate(**given(chosen))
    click.echo(f"Wrote {chosen['output']}/fields.nc.")


@click.command()
@options.results
@click.argument("buildings", nargs=-1, required=True)
@options.table_output
@click.option("--zones", metavar="POLYGONS", help="Write the expected counts in these polygons, in place of the rows.")
@click.option("--fragility", metavar="FILE", help="Your own fragility curves. Default: the Cabinet Office's.")
@click.option("--structure-field", metavar="NAME", help="The column of structures, if not recognised by name.")
@click.option("--year-field", metavar="NAME", help="The column of years built, if not recognised by name.")
@click.option("--count-field", metavar="NAME", help="The column of counts. Without one, a row is one building.")
@click.option("--structure", metavar="NAME", help="What to assume where the structure is not known, such as wood.")
@click.option("--year", metavar="YEAR", help="What to assume where the year is not known.")
@options.realizations("Add the mean and percentiles of the counts over this many ground-motion fields.")
@options.scheduler
@options.snap
@options.reading("BUILDINGS")
@options.mesh_field
@options.crs("--zones", "--zones-crs")
@options.layer("--zones", "--zones-layer")
def damage(**chosen: Any) -> None:
    """Estimate each building's probability of collapse.

    DIR holds the results of `yure run`. BUILDINGS is a table or a layer, with a structure (木造, RC造) and a year built
    (1970, 昭和45年) for each building, or for each count by mesh.
    """
    frame = yure.damage(**given(chosen))
    click.echo(f"Wrote {chosen['output']}: {len(frame):,} rows.\n")
    for name, count in frame.attrs["damage"].items():
        click.echo(f"  {name.replace('_', ' '):<28}{count:>15,.1f}")
    click.echo(f"\nFrom: {frame.attrs['curves']}.")


COMMANDS = [simulate, damage]
