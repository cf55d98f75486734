"""`yure fit` and its kinds."""

from typing import Any

import click

import yure
from yure.cli import options
from yure.cli.options import given

_model_file = options.output("MODEL.toml", "The model file to write. Its tables go beside it as CSV.")
_events = click.option(
    "--earthquake",
    "earthquakes",
    type=(str, str),
    multiple=True,
    metavar="SOURCE STATIONS",
    help="An earthquake and its observations. Repeat for each.",
)


@click.group()
def fit() -> None:
    """Fit a model to your own data, for `yure run`."""


def _report(tables: dict[str, Any], shown: str, output: str, flag: str) -> None:
    click.echo(tables[shown].to_string(index=False, float_format="{:.3f}".format))
    click.echo(f"\nWrote {output}. Use it with `yure run {flag} {output}`.")


@fit.command()
@click.argument("records", metavar="RECORDS...", nargs=-1, required=True)
@_model_file
@click.option("--measure", metavar="NAME", help="pga, pgv, intensity or sa(T). Default: pga.")
@click.option("--min-magnitude", type=float, metavar="M", help="Default: 6 for bulletins, as in the paper.")
@options.max_distance("Only the records this near the hypocentre.")
@options.station_table
@options.component
def attenuation(**chosen: Any) -> None:
    """Fit log Y = a log X + b M + c, in two stages and pooled.

    RECORDS are JMA bulletins, or a CSV with event, mj or mw, distance (hypocentral, km) and the measure.
    """
    _report(yure.fit_attenuation(**given(chosen)), "regressions", chosen["output"], "--model")


@fit.command()
@_events
@_model_file
@options.ground
@click.option(
    "--records",
    metavar="FILE",
    help="Instead, a CSV with event, mw, depth, type, distance, and pga or pgv (on Vs 600).",
)
@click.option(
    "--shape", type=click.Choice(["linear", "quadratic"]), help="Which fit goes in the model file. Default: quadratic."
)
@options.component
def magnitude(**chosen: Any) -> None:
    """Fit the magnitude term of si1999 as a line and a parabola."""
    _report(yure.fit_magnitude(**given(chosen)), "polynomials", chosen["output"], "--model")


@fit.command()
@_events
@_model_file
@options.ground
@click.option("--hv", metavar="FILE", help="Instead, a CSV of H/V sites: file, and lon and lat or unit.")
@click.option("--corrections", metavar="FILE", help="The factors alpha and beta that turn H/V into amplification.")
@options.component
def classes(**chosen: Any) -> None:
    """Fit a quartic amplification curve to each site unit."""
    _report(yure.fit_classes(**given(chosen)), "quartics", chosen["output"], "--site-model")


@fit.command()
@_events
@_model_file
@options.ground
@click.option(
    "--model", metavar="NAME", help="The ground-motion model whose AVS30 term is corrected. Default: kanno2006."
)
@options.component
def sites(**chosen: Any) -> None:
    """Fit a correction to the AVS30 term, like `calibrated`."""
    _report(yure.fit_sites(**given(chosen)), "held_out", chosen["output"], "--site-model")
