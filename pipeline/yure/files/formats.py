"""The one table of file formats: how each is known, what it can serve as, and the way through if it cannot.

A file's format is told from its content before any reader sees it. Each package of readers then has a reader for every
format that has its use: `readers/reports/reader.py`, `readers/ruptures/reader.py`, `readers/station_files.py` and
`files/places.py`.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Literal

from yure.errors import InputError
from yure.files.content import Content
from yure.files.inputs import InputFile
from yure.files.text import plain

Use = Literal["rupture", "report", "stations", "table", "layer", "raster"]
Test = Callable[[Content], object]


@dataclass(frozen=True)
class Format:
    """`name` and `way` make the refusal where it is of no use. `suffix` is the ending by which its reader knows it."""

    key: str
    name: str
    test: Test
    uses: tuple[Use, ...] = ()
    way: str = ""
    suffix: str | None = None

    def refusal(self, file: InputFile, wanted: str) -> InputError:
        """`wanted` completes "yure does not read it as …"."""
        use = f" as {wanted}" if self.uses else ""
        way = self.way or "docs/inputs.md lists the formats."
        return InputError(f"{file}: this is {self.name}, which yure does not read{use}. {way}")


def _starts(*signatures: bytes) -> Test:
    return lambda content: content.head.startswith(signatures)


def _zip_with(name: bytes) -> Test:
    return lambda content: content.head.startswith(b"PK\3\4") and name in content.head


def _ends(*suffixes: str) -> Test:
    return lambda content: content.file.suffix in suffixes


def _root(*tags: str) -> Test:
    return lambda content: content.root in tags


def _text(pattern: str, within: int = 5000) -> Test:
    return lambda content: re.search(pattern, plain(content.start[:within]), re.MULTILINE)


def _keys(*keys: str) -> Test:
    return lambda content: content.entries and all(entry.keys() >= {*keys} for entry in content.entries)


def _is_p2pquake(content: Content) -> bool:
    return any("code" in entry and {"issue", "earthquake", "points"} & entry.keys() for entry in content.entries)


def _is_station_list(content: Content) -> bool:
    return any({"channels", "station_type"} & each["properties"].keys() for each in content.features)


def _is_event_list(content: Content) -> bool:
    """A ShakeMap rupture may be a point too, but has its magnitude in its metadata."""
    if content.shapes != {"Point"} or "mag" in (content.json.get("metadata") or {}):
        return False
    return all("mag" in each["properties"] for each in content.features)


def _is_line_layer(content: Content) -> bool:
    return bool(content.shapes & {"LineString", "MultiLineString"})


def _is_scenario(content: Content) -> object:
    return content.file.suffix == ".toml" or _text(r"^[ \t]*(m[wj][ \t]*=|\[\[plane\]\])", 10**6)(content)


def _has_no_depths(content: Content) -> object:
    return _text(r"(?i)\A.*\blon\w*[\"']?[,;\t]")(content) and not _text(r"(?i)dep|\A#", 2000)(content)


_AS_SOURCE = "Give it as the source of `yure run`."
_AS_STATIONS = "Give it with --stations, and an earthquake as the source."
_AS_RASTER = "A raster can be the --exposure of `yure zones`, or the classes of `yure ground`."
_AS_SCENARIO = "Write the earthquake as a scenario (docs/scenarios.md)."
_TO_CSV = "Save its table as xlsx or CSV."
_TO_LAYER = "Open it in QGIS, and export it as GeoPackage."
_TO_ZIP = "Unpack it, and give the folder."
_OF_TABLE = "Write a fault as a scenario (docs/scenarios.md), and give observations with --stations."
_OF_WAVES = "Give a table of each station's PGA, PGV or intensity, or K-NET's ASCII files."
_JSHIS_LINE = r'^[" ]*((LND|PLE|PSE)_\w+|CYNG|[A-Z]\w{4,6}[" ]*[,;\t][" ]*-?\d[.,]\d+)[" ]*[,;\t]'

_BINARY = (
    Format(
        "geotiff", "a TIFF raster", _starts(b"II*\0", b"MM\0*", b"II+\0", b"MM\0+"), ("raster",), _AS_RASTER, ".tif"
    ),
    Format("imagine", "an ERDAS raster", _starts(b"EHFA_HEADER"), ("raster",), _AS_RASTER, ".img"),
    Format("mbtiles", "a set of map tiles", _ends(".mbtiles", ".pmtiles", ".mvt", ".pbf"), way=_TO_LAYER),
    Format("sqlite", "an SQLite database", _ends(".sqlite", ".db"), way=_TO_LAYER),
    Format("geopackage", "a GeoPackage", _starts(b"SQLite format 3\0"), ("layer",), suffix=".gpkg"),
    Format("shapefile", "a shapefile", _ends(".shp"), ("layer",)),
    Format("sidecar", "one part of a shapefile", _ends(".dbf", ".shx", ".prj"), way="Name the .shp beside it."),
    Format("flatgeobuf", "a FlatGeobuf layer", _starts(b"fgb\3"), ("layer",), suffix=".fgb"),
    Format("parquet", "a Parquet file", _starts(b"PAR1"), ("layer",), suffix=".parquet"),
    Format("ods", "an OpenDocument file", _zip_with(b"vnd.oasis.opendocument"), way=_TO_CSV),
    Format("xlsb", "a binary Excel workbook", _zip_with(b"xl/workbook.bin"), way=_TO_CSV),
    Format("docx", "a Word document", _zip_with(b"word/"), way=_TO_CSV),
    Format("xlsx", "an Excel workbook", _zip_with(b"xl/"), ("table",), _OF_TABLE, ".xlsx"),
    Format(
        "xls",
        "an old Excel format (xls), or a workbook with a password",
        _starts(b"\xd0\xcf\x11\xe0"),
        way="Save it as xlsx or CSV, with no password.",
    ),
    Format("workbook", "an Excel workbook", lambda it: _starts(b"PK")(it) and _ends(".xlsx", ".xlsm")(it), ("table",)),
    Format("zip", "a zip archive under another name", _starts(b"PK\3\4"), way="Let its name end in .zip."),
    Format("gzip", "a gzip file under another name", _starts(b"\x1f\x8b"), way="Add .gz to its name."),
    Format(
        "archive", "a 7z, RAR, xz or bzip2 archive", _starts(b"7z\xbc\xaf", b"Rar!", b"\xfd7zXZ", b"BZh9"), way=_TO_ZIP
    ),
    Format("lzh", "an LZH archive", lambda it: re.match(rb"(?s)..-lh[0-7d]-", it.head), way=_TO_ZIP),
    Format("pdf", "a PDF document", _starts(b"%PDF-"), way="Get its data as CSV, xlsx or a GIS layer."),
    Format("picture", "a picture", _starts(b"\x89PNG", b"\xff\xd8\xff", b"GIF8"), way="Give the data that it shows."),
    Format(
        "netcdf",
        "a NetCDF or HDF5 file",
        _starts(b"\x89HDF", b"CDF\1", b"CDF\2"),
        way="A ground file goes with --ground. Save a grid of exposure as GeoTIFF.",
    ),
    Format(
        "bufr",
        "a BUFR or GRIB grid, such as JMA's estimated intensities",
        lambda it: re.match(rb"(?s)(IX\w{4} RJTD.{0,30})?(BUFR...[\2-\4]|GRIB...[\1\2])", it.head),
        way="For JMA's observations, give the earthquake's VXSE53 telegram.",
    ),
    Format("seed", "a miniSEED waveform", lambda it: re.match(rb"\d{6}[DRQM][ \0][^\0]*\0", it.head), way=_OF_WAVES),
    Format("sac", "a binary waveform", _ends(".sac", ".win", ".win32", ".kwin", ".cnt", ".mseed"), way=_OF_WAVES),
    Format("3d", "a 3D model or point cloud", _starts(b"b3dm", b"glTF", b"LASF"), way="Give CityGML, or a 2D layer."),
    Format("cad", "a CAD or MapInfo file", _ends(".dxf", ".dwg", ".jww", ".sfc", ".mif"), way=_TO_LAYER),
    Format("mapinfo", "a MapInfo layer", _text(r"\A!table\s"), way=_TO_LAYER),
    Format("gdb", "part of a file geodatabase", _ends(".gdbtable", ".gdbtablx"), way=_TO_LAYER),
)
_XML = (
    Format("telegram", "a telegram of JMA's", _root("Report"), ("report",), _AS_SOURCE),
    Format("quakeml", "QuakeML", _root("quakeml"), ("report",), _AS_SOURCE),
    Format(
        "shakemap_xml", "ShakeMap's XML", _root("earthquake", "shakemap-data", "stationlist"), ("report",), _AS_SOURCE
    ),
    Format(
        "shakemap_grid",
        "a finished ShakeMap (grid.xml)",
        _root("shakemap_grid"),
        way="Give its rupture.json as the source, and its stationlist.json with --stations.",
    ),
    Format("openquake", "OpenQuake's XML", lambda it: it.root == "nrml" or it.root.endswith("Rupture"), ("rupture",)),
    Format("citygml", "CityGML", _root("CityModel"), ("layer",), suffix=".gml"),
    Format("kml", "KML", _root("kml"), ("layer",), suffix=".kml"),
    Format("feed", "an Atom or RSS feed", _root("feed", "rss"), way="Give the reports that it links to."),
    Format(
        "html", "a web page", _root("html", "HTML", "table"), way="Download the data itself, or save its table as CSV."
    ),
    Format("stationxml", "StationXML, with no observations", _root("FDSNStationXML"), way=_OF_WAVES),
    Format("seiscomp", "SeisComP's XML", _root("seiscomp"), way="Export the earthquake as QuakeML."),
    Format("gpx", "a GPX track", _root("gpx"), way=_TO_LAYER),
    Format("qgis", "a QGIS project or style", _root("qgis"), way="Give the file of the layer itself."),
    Format("gml", "a GML layer", lambda it: it.root and it.file.suffix in (".gml", ".kml"), ("layer",)),
    Format("xml", "an unknown kind of XML", lambda it: it.root),
)
_JSON = (
    Format("p2pquake", "P2PQuake's JSON", _is_p2pquake, ("report",), _AS_SOURCE),
    Format("jma_json", "JMA's JSON", _keys("Head"), ("report",), _AS_SOURCE),
    Format("dmdata", "DMDATA's JSON", _keys("_schema"), ("report",), _AS_SOURCE),
    Format(
        "jma_list",
        "the list of reports on JMA's website (list.json)",
        _keys("eid", "json"),
        way='Get the report that an entry names under "json", from the same web folder.',
    ),
    Format("stationlist", "a ShakeMap station list", _is_station_list, ("stations", "layer"), _AS_STATIONS, ".json"),
    Format("events", "a GeoJSON list of earthquakes", _is_event_list, ("report", "layer"), suffix=".json"),
    Format("lines", "a GeoJSON layer of lines", _is_line_layer, ("layer",), suffix=".json"),
    Format("geojson", "a GeoJSON layer", lambda it: it.features, ("rupture", "layer"), suffix=".json"),
    Format(
        "json_lines",
        "JSON Lines, with a document on each line",
        lambda it: it.json is None and re.match(r'\x1e?\{".*\}[ \t]*\n\s*\x1e?\{', it.start),
        ("layer",),
        "Put the documents in one JSON list, as `jq -s .` does.",
        ".json",
    ),
    Format("json", "an unknown kind of JSON", lambda it: it.json is not None, ("layer",), suffix=".json"),
    Format("unparsed_json", "JSON", lambda it: it.is_like_json and _ends(".json", ".geojson")(it), ("layer",)),
)
_TEXT = (
    Format("scenario", "a scenario", _is_scenario, ("rupture",), _AS_SOURCE),
    Format("bulletin", "a bulletin of JMA's", _text(r"\A[ABD][0-9]{8}[\d ]{4}[^,;\t\n]{20}"), ("report",), _AS_SOURCE),
    Format(
        "hypocentres",
        "JMA's catalogue of hypocentres, in fixed columns",
        _text(r"\A[JUI][0-9]{12}[^,;\t\n]{40}"),
        way="Convert it to a table of date, lon, lat, depth and mj, or give the bulletin of intensities.",
    ),
    Format("knet", "a K-NET record", _text(r"\A(Origin Time\s+\d|#K(-NET|iK-net) CSV)"), ("stations",), _AS_STATIONS),
    Format("fdsn", "FDSN's text list of earthquakes", _text(r"\A#? ?EventID ?\|"), ("table",), "Ask for format=xml."),
    Format("cmt", "a Global CMT solution", _text(r"^(CENTROID:|event name:) "), way=_AS_SCENARIO),
    Format("ascii_grid", "an ASCII grid", _text(r"(?i)\Ancols\s+\d+\s+nrows"), ("raster",), _AS_RASTER, ".asc"),
    Format("rupture_csv", "OpenQuake's rupture CSV", _text("^seed,mag,"), ("table",), "Give its XML rupture."),
    # These are known by little, so a table of places may look like any of them.
    Format("fsp", "a slip model", _text(r"\A%"), ("rupture", "table")),
    Format("jshis", "a fault file of J-SHIS", _text(_JSHIS_LINE), ("rupture", "table")),
    Format("places", "a table with positions and no depths", _has_no_depths, ("table",), _OF_TABLE),
    Format("numbers", "a table of numbers", _text(r'^[" \t]*[-+]?[\d.]', 20_000), ("rupture", "table")),
    Format("text", "text in no known format", lambda it: it.start, ("table",)),
)
FORMATS = (*_BINARY, *_XML, *_JSON, *_TEXT)


def format_of(content: Content) -> Format:
    """The first format whose test passes. A file that is empty, or is neither text nor of a known kind, is refused."""
    for each in FORMATS:
        if each.test(content):
            return each
    if not content.head.strip(b"\0\t\n\r \xbb\xbf\xef\xfe\xff"):
        raise InputError(f"{content.file}: the file is empty.")
    raise InputError(
        f"{content.file}: this is not text in UTF-8, UTF-16 or Shift_JIS, nor a format that yure knows. docs/inputs.md "
        "lists them."
    )


def for_reading(content: Content, wanted: str, *uses: Use) -> InputFile:
    """The file under the suffix of its real format, which must have one of these uses."""
    found, file = format_of(content), content.file
    if not {*uses} & {*found.uses}:
        raise found.refusal(file, wanted)
    if found in _TEXT and not found.suffix and file.suffix in (".xls", ".xlsx", ".xlsm"):  # as web sites serve CSV
        return replace(file, true_suffix=".csv")
    is_misnamed = found.suffix and not {file.suffix, found.suffix} <= {".json", ".geojson"}
    return replace(file, true_suffix=found.suffix) if is_misnamed else file
