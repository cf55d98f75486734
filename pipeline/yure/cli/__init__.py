"""The `yure` command: parse, call, report."""

import gc
import logging
import os
import signal
import sys
import warnings
from collections import Counter
from typing import Any

import click

from yure.cli import assess, data, evaluate, fitting, maps, risk, wildcards
from yure.cli.qgis_plugin import qgis_plugin
from yure.cli.repeated_options import RepeatWarningGroup
from yure.cli.tuning import tune_process
from yure.cli.watch import watch
from yure.errors import InputError, YureError, YureWarning
from yure.version import __version__


class _Remarks(logging.Handler):
    """Prints how each input was read. Of many files that are read alike, as a mesh's sheets are, only the first few."""

    def __init__(self) -> None:
        super().__init__()
        self._seen: Counter[str] = Counter()

    def emit(self, record: logging.LogRecord) -> None:
        how = record.getMessage().rpartition(": ")[2]
        self._seen[how] += 1
        if self._seen[how] <= 3:
            click.echo(f"read: {record.getMessage()}")
        elif self._seen[how] == 4:
            click.echo("read: and others likewise")


@click.group(
    cls=RepeatWarningGroup,
    commands=[
        *data.COMMANDS,
        *maps.COMMANDS,
        watch,
        *assess.COMMANDS,
        *risk.COMMANDS,
        *evaluate.COMMANDS,
        fitting.fit,
        qgis_plugin,
    ],
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
    epilog="Try it with no data:  yure run chuetsu-oki-2007 --demo -o out",
)
@click.version_option(__version__, prog_name="yure")
def cli() -> None:
    """Nationwide earthquake shaking maps for Japan."""


def main(arguments: list[str] | None = None) -> None:
    """Exit 0 on success, 2 for bad input, 1 for any other failure and 130 when interrupted."""
    tune_process()
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that a kill cleans up as Ctrl-C does
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="replace")
    logger = logging.getLogger("yure")
    logger.handlers, logger.propagate = [_Remarks()], False
    logger.setLevel(logging.INFO)
    others = warnings.showwarning

    def show(message: Warning | str, category: type[Warning], *rest: Any, **named: Any) -> None:
        if issubclass(category, YureWarning):
            from yure.messages import translated

            language = "ja" if os.environ.get("YURE_WARNINGS_IN") == "ja" else None  # which the QGIS plugin sets
            click.echo(f"warning: {translated(str(message), language)}", err=True)
        else:
            others(message, category, *rest, **named)

    with warnings.catch_warnings():
        warnings.simplefilter("always", YureWarning)
        warnings.showwarning = show
        try:
            if arguments is None:
                arguments = wildcards.expanded(sys.argv[1:]) if sys.platform == "win32" else sys.argv[1:]
            cli.main(arguments, "yure", standalone_mode=False)
        except click.ClickException as error:
            error.show()
            sys.exit(error.exit_code)
        except YureError as error:
            click.echo(f"error: {error}", err=True)
            sys.exit(2 if isinstance(error, InputError) else 1)
        except MemoryError:
            click.echo("error: there is not enough memory. Give a smaller input or area.", err=True)
            sys.exit(1)
        except click.Abort:
            click.echo("Interrupted. Earlier results are unchanged.", err=True)
            sys.exit(130)
        finally:
            gc.freeze()  # the process is ending, so there is no point in looking for garbage
