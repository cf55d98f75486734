"""Commands that get and prepare the data that maps stand on."""

import logging
from typing import Any

import click

import yure
from yure.cli import options
from yure.cli.options import Listed, given

_mirror = click.option(
    "--mirror", metavar="URL", envvar="YURE_MIRROR", help="Download from this web folder, which holds the same files."
)


class _Steps(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        click.echo(record.getMessage())


@click.command()
@_mirror
def setup(mirror: str | None) -> None:
    """Download the data, and prepare the ground. Do this once.

    It downloads about 400 MB into your cache folder, and shows the terms of use of each data set. Set YURE_CACHE to
    use another folder. If it is stopped, or a download fails, run it again to resume.
    """
    logger = logging.getLogger("yure.setup")
    logger.handlers, logger.propagate = [_Steps()], False
    files = yure.setup(mirror=mirror)
    lacking = ", ".join(name for name, paths in files.items() if not paths)
    click.echo(f"\nyure is set up in {files['ground'][0].parents[1]}" + (f", without: {lacking}." if lacking else "."))
    click.echo("Next: yure scenarios --near PLACE")


@click.command()
@click.argument("name", type=click.Choice(["mesh", "rivers", "stations", "places", "population", "faults"]))
@_mirror
def fetch(name: str, mirror: str | None) -> None:
    """Download one of the data sets of `yure setup`.

    It goes into your cache folder. Set YURE_CACHE to use another folder.
    """
    from yure.ground.cache import entry

    click.echo(f"{entry(name)['title']}\n{entry(name)['licence']}\n")
    files = yure.fetch(name, mirror=mirror)
    click.echo(f"The {name} data is in {files[0].parent}")


@click.command()
@click.argument("meshes", metavar="[MESH]...", nargs=-1)
@click.option(
    "-o", "--output", default="japan.nc", metavar="GROUND.nc", help="The ground file to write. Default: japan.nc."
)
@click.option(
    "--rivers", multiple=True, metavar="PATH", help="River lines: a GIS file, zip or folder. May be repeated."
)
@click.option("--resolution", type=click.Choice(["1km", "250m"]), help="Cell size. Default: 1km.")
@click.option(
    "--classes",
    type=click.Choice(["paper", "jshis"]),
    help="Numbering of the classes, if the file does not show it: Senna and Midorikawa's (paper), or J-SHIS's.",
)
@click.option("--class-field", metavar="NAME", help="The column that holds the class.")
@click.option(
    "--river-classes",
    type=Listed(),
    metavar="C,C,…",
    help="River classes that count in MLIT's W05 data: 1, 2, other, unknown. Default: 1,2.",
)
@click.option("--datum", type=click.Choice(["world", "tokyo"]), help="Datum of the mesh codes. Default: world.")
@options.mesh_field
@options.layer("MESH")
def ground(**chosen: Any) -> None:
    """Prepare a ground file: the site conditions for maps.

    MESH is a J-SHIS mesh (zip, folder, CSV or shapefile), a table of mesh codes and classes, or a class raster or
    polygon layer. Without MESH, the data from `yure fetch` is used.
    """
    from yure.landforms import DESCRIPTIONS
    from yure.maps.metadata import Metadata

    metadata = Metadata.from_attrs(yure.build_ground(**given(chosen)).attrs)
    counts = metadata.cells_by_unit or {}
    total = sum(counts.values())
    click.echo(f"Wrote {chosen['output']}: {total:,} land cells. Rivers: {metadata.rivers}.\n\nunit      cells   share")
    for unit, count in counts.items():
        if count:
            click.echo(f"{unit:<4} {count:>10,} {count / total:>7.1%}  {DESCRIPTIONS[unit]['en']}")
    click.echo("\nFallbacks used:" + "".join(f"\n  {line}" for line in metadata.warnings or ["none"]))


COMMANDS = [setup, fetch, ground]
