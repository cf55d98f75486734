"""A program written against a release keeps working. promise.py says how that is checked."""

import json
import subprocess
import sys

import pytest

from releases import promise


@pytest.fixture(scope="module")
def found(tmp_path_factory):
    """The programs run in a process of their own, as a user's would."""
    path = tmp_path_factory.mktemp("releases") / "found.json"
    subprocess.run([sys.executable, promise.__file__, "observe", path], check=True, timeout=600)
    return json.loads(path.read_text(encoding="utf-8"))


@pytest.mark.parametrize("release", promise.RELEASES)
def test_what_a_release_promised_still_holds(release, found):
    lines = promise.broken(release, found)
    assert not lines, "\n".join(lines)
