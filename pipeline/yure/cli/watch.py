"""The command that is left running."""

import logging
from contextlib import suppress
from datetime import datetime
from typing import Any

import click

import yure
from yure.cli import options
from yure.cli.options import given


class _Log(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        with suppress(OSError):  # a closed terminal or a full log must not stop the maps
            click.echo(f"{datetime.now().astimezone().isoformat(timespec='seconds')} {record.getMessage()}")


@click.command()
@options.output("MAPS", "Folder for the maps and their index.")
@click.option("--feed", metavar="URL", help="An Atom feed of JMA's XML reports. Default: JMA's own.")
@click.option("--inbox", metavar="DIR", help="A folder of reports to follow instead of a feed.")
@click.option("--once", is_flag=True, help="Map the reports that are waiting, and then stop.")
@click.option(
    "--min-intensity",
    metavar="CLASS",
    help="Map only earthquakes that reach this JMA intensity class, such as 5-. Default: 4.",
)
@options.ground
@options.periods
@options.extent
@options.max_distance("Only the cells within this distance of the hypocentre. Default: the felt area.")
@options.layers
@options.model
@options.site_model
@options.motion
@options.no_stations
@options.station_table
@options.map_writing
def watch(**chosen: Any) -> None:
    """Map each earthquake as JMA reports it.

    MAPS gets a folder for each earthquake, and index.html, which lists them. Ctrl-C or SIGTERM stops it, and it
    resumes when it is started again.
    """
    logger = logging.getLogger("yure.watch")
    logger.handlers, logger.propagate = [_Log()], False
    try:
        yure.watch(**given(chosen))
    except KeyboardInterrupt:
        if chosen["once"]:
            raise
        logger.info("stopped")
