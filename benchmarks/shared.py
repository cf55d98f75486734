"""What the benchmark scripts share."""

import re
import sys
import warnings
from pathlib import Path

import yure

ROOT = Path(__file__).parents[1]
WORK = ROOT / "out" / "benchmarks"
PEER = [str(ROOT / ".venv-peer/bin/python")]
MESH, RIVERS = "mesh/Z-V3-JAPAN-AMP-VS400_M250.zip", "rivers/globalmap_jp22_rivers.geojson"
warnings.simplefilter("ignore", yure.YureWarning)


def data_folder():
    folder = Path(sys.argv[1]).absolute()
    if not (folder / MESH).exists():
        sys.exit(f"{folder} does not hold the real data. benchmarks/README.md says what it needs.")
    WORK.mkdir(parents=True, exist_ok=True)
    return folder


def national_ground(data):
    yure.build_ground(data / MESH, WORK / "japan.nc", rivers=data / RIVERS)
    return WORK / "japan.nc"


def fine_ground(data):
    if not (path := WORK / "japan250.nc").exists():
        yure.build_ground(data / MESH, path, rivers=data / RIVERS, resolution="250m")
    return path


def publish(page, name, header, rows):
    """Replace the table between a page's two markers of that name."""
    table = "".join(f"| {' | '.join(map(str, row))} |\n" for row in [header, ["---"] * len(header), *rows])
    print(table, flush=True)
    path = ROOT / "docs" / page
    text, count = re.subn(
        rf"(<!-- {name} -->\n).*?(<!-- /{name} -->)", lambda m: m[1] + table + m[2], path.read_text(), flags=re.DOTALL
    )
    if count != 1:
        sys.exit(f"{path} has no markers for {name}")
    path.write_text(text)
