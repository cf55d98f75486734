"""The files that GitHub reads."""

import re
import subprocess
import sys

import pytest

import yure
from helpers import ROOT


@pytest.mark.parametrize(
    ("name", "schema"), [("CITATION.cff", "citation-file-format"), (".github/workflows/tests.yml", "github-workflows")]
)
def test_the_file_fits_its_schema(name, schema):
    """check-jsonschema carries these schemas, so nothing is downloaded."""
    check = [sys.executable, "-m", "check_jsonschema", "--builtin-schema", f"vendor.{schema}"]
    subprocess.run([*check, ROOT / name], check=True)


def test_the_citation_is_of_this_version():
    citation = (ROOT / "CITATION.cff").read_text(encoding="utf-8")
    assert re.findall(r"(?m)^version: (.*)$", citation) == [yure.__version__]
