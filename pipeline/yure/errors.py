"""The errors and the warning that yure raises."""

import warnings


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
