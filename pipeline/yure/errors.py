"""The errors and the warning that yure raises, and the remarks that it logs."""

import logging
import warnings
from collections.abc import Iterator
from contextlib import contextmanager


class YureError(Exception):
    """The base class of the errors that yure raises. Its message is written for the user."""


class InputError(YureError, ValueError):
    """A file or an argument cannot be used. The message says where the fault is, and how to correct it."""


class OutputError(YureError):
    """The results could not be written. Any earlier results are unchanged."""


class DownloadError(YureError):
    """A download failed. The message says how to get the file by hand."""


class YureWarning(UserWarning):
    """A result was produced, but it relies on an assumption or a fallback, or lies outside a model's range."""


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
