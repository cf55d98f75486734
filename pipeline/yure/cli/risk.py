"""Commands for possible maps, and for damage."""

from typing import Any

import click

import yure
from yure.cli import options
from yure.cli.options import given


@click.command()
@options.results
@options.realizations("How many possible maps to draw.", required=True)
@options.folder
@options.measures("Any")
@options.bbox
@options.scheduler
@options.tile_size
def simulate(**chosen: Any) -> None:
    """Draw possible maps of one earthquake, about its median.

    DIR holds the results of `yure run`. This writes fields.nc, which for all of Japan at 1 km takes about 1 MB for
    each realisation of each measure: choose with --measures and --bbox.
    """
    yure.simulate(**given(chosen))
    click.echo(f"Wrote {chosen['output']}/fields.nc.")


@click.command()
@options.results
@click.argument("buildings", nargs=-1, required=True)
@options.table_output
@click.option("--zones", metavar="POLYGONS", help="Write the expected counts in these polygons, in place of the rows.")
@click.option("--fragility", metavar="FILE", help="Your own curves. Default: the Cabinet Office's.")
@click.option("--structure-field", metavar="NAME", help="The column of structures, if its name does not say.")
@click.option("--year-field", metavar="NAME", help="The column of years built, if its name does not say.")
@click.option("--count-field", metavar="NAME", help="The column of counts. With none, a row is one building.")
@click.option("--structure", metavar="NAME", help="What to assume where the structure is not known, such as wood.")
@click.option("--year", metavar="YEAR", help="What to assume where the year is not known.")
@options.realizations("Add the mean and the range of the counts, over this many possible maps.")
@options.scheduler
@options.snap
@options.reading("BUILDINGS")
@options.mesh_field
@options.crs("--zones", "--zones-crs")
@options.layer("--zones", "--zones-layer")
def damage(**chosen: Any) -> None:
    """Give each building its chance of collapse.

    DIR holds the results of `yure run`. BUILDINGS is a table or a layer, with a structure (木造, RC造) and a year built
    (1970, 昭和45年) for each building, or for each count by mesh.
    """
    frame = yure.damage(**given(chosen))
    click.echo(f"Wrote {chosen['output']}: {len(frame):,} rows.\n")
    for name, count in frame.attrs["damage"].items():
        click.echo(f"  {name.replace('_', ' '):<28}{count:>15,.1f}")
    click.echo(f"\nFrom: {frame.attrs['curves']}.")


COMMANDS = [simulate, damage]
