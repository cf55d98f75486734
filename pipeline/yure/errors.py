"""The errors and the warning that yure raises, and the remarks that it logs."""

import logging
import warnings
from collections.abc import Iterator
from contextlib import contextmanager


class YureError(Exception):
    """A failure with a message meant for the user."""


class InputError(YureError, ValueError):
    """A file or an argument cannot be used. The message names the place, the cause and the mend."""


class OutputError(YureError):
    """Results could not be written. Earlier results are as they were."""


class DownloadError(YureError):
    """A download failed. The message says how to get the file by hand."""


class YureWarning(UserWarning):
    """The result stands, but rests on a fallback or lies outside a model's range."""


def warn(*messages: str) -> None:
    for message in messages:
        warnings.warn(message, YureWarning, stacklevel=2)


def tell(message: str) -> None:
    """Say how an input was read. The command prints this; in Python it goes to the logger "yure", at level INFO."""
    logging.getLogger("yure").info(message)


@contextmanager
def unremarked() -> Iterator[None]:
    """Without the remarks of `tell`, for files that are yure's own choice and not the user's."""
    logger = logging.getLogger("yure")
    logger.addFilter(nothing := lambda _: False)
    try:
        yield
    finally:
        logger.removeFilter(nothing)
