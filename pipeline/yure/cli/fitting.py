"""`yure fit` and its kinds."""

from typing import Any

import click

import yure
from yure.cli import options
from yure.cli.options import given
from yure.cli.repeated_options import RepeatWarningGroup

_model_file = options.output("MODEL.toml", "The model file to write. Its tables go beside it as CSV.")


def _earthquakes(text: str) -> options.Decorator:
    return click.option(
        "--earthquake",
        "earthquakes",
        type=(str, str),
        multiple=True,
        metavar="SOURCE STATIONS",
        help=f"{text} Repeat for each.",
    )


_events = _earthquakes("An earthquake and its observations.")


@click.group(cls=RepeatWarningGroup)
def fit() -> None:
    """Fit a model to your own data, for `yure run`."""


def _report(tables: dict[str, Any], shown: str, output: str, flag: str) -> None:
    click.echo(tables[shown].to_string(index=False, float_format="{:.3f}".format))
    click.echo(f"\nWrote {output}. Use it with `yure run {flag} {output}`.")


@fit.command()
@click.argument("bulletins", metavar="BULLETIN...", nargs=-1, required=True)
@options.output("MODEL.npz", "The model file to write.")
@options.ground
@options.station_table
@click.option(
    "--positions", metavar="FILE", help="Table of code, lon and lat that locates the stations more precisely."
)
@click.option(
    "--rupture",
    "ruptures",
    type=(str, str),
    multiple=True,
    metavar="TIME SOURCE",
    help="The fault of one earthquake, by its time in Japan. Repeat for each.",
)
@_earthquakes("An earthquake with recorded spectra, to refit the weights of PGV and SA.")
@options.component
def regional(**chosen: Any) -> None:
    """Fit regional site, path and source terms, as in yure2027.

    BULLETIN is one of JMA's yearly intensity bulletins (i2020.zip), a table with a row for each record, or a folder
    of them. Twenty-five years take about ten minutes. It prints the errors of intensity on earthquakes left
    out of the fit.
    """
    _report(yure.fit_regional(**given(chosen)), "held_out", chosen["output"], "--model")


@fit.command()
@click.argument("records", metavar="RECORDS...", nargs=-1, required=True)
@_model_file
@click.option("--measure", metavar="NAME", help="What to fit: pga, pgv, intensity or sa(T). Default: pga.")
@click.option("--min-magnitude", type=float, metavar="M", help="Least magnitude to use. Default: 6 for bulletins.")
@options.max_distance("Only the records within this distance of the hypocentre.")
@options.station_table
@options.component
def attenuation(**chosen: Any) -> None:
    """Fit a simple GMPE, log Y = a log X + b M + c.

    It is fitted by two-stage and by pooled regression, and the model file holds the two-stage fit.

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
    help="Instead of --earthquake, a CSV with event, mw, depth, type, distance, and pga or pgv (on Vs 600 m/s).",
)
@click.option(
    "--shape", type=click.Choice(["linear", "quadratic"]), help="Which fit goes in the model file. Default: quadratic."
)
@options.component
def magnitude(**chosen: Any) -> None:
    """Refit the magnitude scaling of Si and Midorikawa (1999)."""
    _report(yure.fit_magnitude(**given(chosen)), "polynomials", chosen["output"], "--model")


@fit.command()
@_events
@_model_file
@options.ground
@click.option(
    "--hv",
    metavar="FILE",
    help="Instead of --earthquake, a CSV of microtremor H/V sites: file, and lon and lat or unit.",
)
@click.option("--corrections", metavar="FILE", help="The factors alpha and beta that turn H/V into amplification.")
@options.component
def classes(**chosen: Any) -> None:
    """Fit an amplification spectrum to each site unit (landform class)."""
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
    """Fit a correction to a GMPE's AVS30 (Vs30) site term."""
    _report(yure.fit_sites(**given(chosen)), "held_out", chosen["output"], "--site-model")
