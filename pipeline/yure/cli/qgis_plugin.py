"""The command that writes the QGIS plugin."""

from pathlib import Path

import click


@click.command("qgis-plugin")
@click.option("-o", "--output", metavar="FILE.zip", default="yure.zip", help="File to write. Default: yure.zip.")
def qgis_plugin(output: str) -> None:
    """Write a QGIS plugin that runs this yure.

    In QGIS, choose Plugins, Manage and Install Plugins, Install from ZIP. The algorithms are then in the Processing
    Toolbox, under yure.
    """
    from yure.models.registry import model_names
    from yure.outputs.gis.plugin_zip import write_plugin
    from yure.readers.ruptures.reader import bundled

    write_plugin(Path(output).expanduser(), list(bundled()), list(model_names()))
    click.echo(f"Wrote {output}. In QGIS: Plugins, Manage and Install Plugins, Install from ZIP.")
