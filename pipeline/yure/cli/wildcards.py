"""Wildcards on Windows, whose shells leave them to the program.

click would expand every argument, the output too, and take the brackets in a name for a wildcard.
"""

import glob
import os
import re

_OUTPUT = ("-o", "--output")


def expanded(arguments: list[str]) -> list[str]:
    """With ~ as the home folder, and * and ? as the files that match. No name on Windows has those two."""
    found = []
    for before, argument in zip(["", *arguments], arguments, strict=False):
        path = os.path.expanduser(argument)  # noqa: PTH111 (it may be no path)
        is_pattern = before not in _OUTPUT and not path.startswith("-") and re.search(r"[*?]", path)
        matches = sorted(glob.glob(path.replace("[", "[[]"), recursive=True)) if is_pattern else []  # noqa: PTH207
        found += matches or [path]
    return found
