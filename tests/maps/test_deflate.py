import subprocess
import sys

import yure
from helpers import opened

WITHOUT_ISAL = """
import sys, zlib
sys.modules["isal"] = None
import yure, yure.deflate
assert yure.deflate.compress is zlib.compress
yure.run("tokyo", sys.argv[1], output=sys.argv[2], periods=[1.0])
"""


def test_the_results_are_the_same_without_isal(ground, tmp_path):
    """It has no wheel for Windows on ARM."""
    subprocess.run([sys.executable, "-c", WITHOUT_ISAL, ground, tmp_path / "zlib"], check=True)
    yure.run("tokyo", ground, output=tmp_path / "isal", periods=[1.0], formats="nc")
    assert opened(tmp_path / "zlib").equals(opened(tmp_path / "isal"))
