"""The algorithms that prepare the ground and map an earthquake."""

from __future__ import annotations

from pathlib import Path

from qgis.core import (
    QgsProcessing,
    QgsProcessingException,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterFile,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterFolderDestination,
)

from .algorithm import Algorithm, Inputs, flags
from .process import SETTINGS
from .stale_layers import stamp
from .words import is_japanese, tr

_RESOLUTIONS, _TYPES = ["1km", "250m"], ["crustal", "interface", "intraslab"]
_SCENARIOS = ["(a code or a file, below)", *SETTINGS["scenarios"]]
_MODELS = ["(yure2027, with a scenario's spectra from kanno2006)", *SETTINGS["models"]]
_LANGUAGES = ["English", "日本語"]
# The files that are loaded, each with its title in those languages. The first of the measures is enough.
_MEASURES = {"intensity.tif": ("intensity", "震度"), "pga.tif": ("pga", "最大加速度")}
_OVER_A_MAP = {
    "rupture.geojson": ("rupture", "震源"),
    "shaking_borders.geojson": ("borders", "都道府県界"),
    "shaking_municipalities.geojson": ("municipalities", "市区町村界"),
    "shaking_area.geojson": ("area", "対象地域"),
    "shaking_cities.geojson": ("cities", "市区町村名"),
    "stations.geojson": ("stations", "観測点"),
}
_LINES = [QgsProcessing.SourceType.TypeVectorLine]


class PrepareGround(Algorithm):
    key, title = "ground", "Prepare the ground"
    help = "Makes a ground file from a mesh of your own. After Set up, you need none."

    def add_parameters(self) -> None:
        self.addParameter(QgsProcessingParameterFile("MESH", tr("Geomorphology mesh")))
        self.addParameter(QgsProcessingParameterFeatureSource("RIVERS", tr("Rivers"), _LINES, optional=True))
        self.addParameter(QgsProcessingParameterEnum("RESOLUTION", tr("Cell size"), _RESOLUTIONS, defaultValue=0))
        self.addParameter(QgsProcessingParameterFileDestination("OUTPUT", tr("Ground file"), "NetCDF (*.nc)"))

    def work(self, inputs: Inputs) -> dict[str, str]:
        output, resolution = inputs.get("FileOutput", "OUTPUT"), _RESOLUTIONS[inputs.get("Enum", "RESOLUTION") or 0]
        options = flags(rivers=inputs.layer("RIVERS"), resolution=resolution, output=output)
        inputs.run("ground", options, inputs.get("File", "MESH"))
        return {"OUTPUT": output}


class _Map(Algorithm):
    def add_map_parameters(self) -> None:
        self.add_text("AREA", "Area: a prefecture, city or ward")
        polygons = [QgsProcessing.SourceType.TypeVectorPolygon]
        self.addParameter(
            QgsProcessingParameterFeatureSource("AREA_LAYER", tr("Area, as polygons"), polygons, optional=True)
        )
        self.add_text("TITLE", "Title")
        self.addParameter(
            QgsProcessingParameterFile(
                "GROUND", tr("Ground file, if not that of Set up"), extension="nc", optional=True
            )
        )
        self.addParameter(
            QgsProcessingParameterEnum("MODEL", tr("Ground-motion model"), list(map(tr, _MODELS)), defaultValue=0)
        )
        self.addParameter(
            QgsProcessingParameterEnum("LANGUAGE", tr("Language"), _LANGUAGES, defaultValue=int(is_japanese()))
        )
        self.addParameter(QgsProcessingParameterFolderDestination("OUTPUT", tr("Folder for the results")))

    def map(self, inputs: Inputs, source: str, **more: object) -> dict[str, str]:
        folder, model = Path(inputs.get("FileOutput", "OUTPUT")), inputs.get("Enum", "MODEL")
        options = flags(ground=inputs.get("File", "GROUND"), model=_MODELS[model] if model else None, output=folder)
        areas = list(filter(None, [inputs.get("String", "AREA"), inputs.layer("AREA_LAYER")]))
        if areas[1:]:
            raise QgsProcessingException(tr("Give the area either by name or as polygons."))
        options += flags(area=next(iter(areas), None), title=inputs.get("String", "TITLE"))
        language, titles = inputs.get("Enum", "LANGUAGE") or 0, _MEASURES | _OVER_A_MAP
        before = {name: stamp(folder / name) for name in titles}
        inputs.run("run", [*options, *flags(language="ja" if language else None, **more)], source)
        # Several earthquakes go into subfolders, and an earlier map may still lie beside them.
        written = [name for name in titles if stamp(folder / name) not in (None, before[name])]
        if not (measures := [name for name in written if name in _MEASURES]):
            inputs.feedback.pushWarning(
                tr("The run wrote no single map to load. Open its results from {folder}.", folder=folder)
            )
            if any(folder.glob("*/.yure-earthquake.json")):
                inputs.feedback.pushInfo(tr("The report has several earthquakes. To load one, give its time or ID:"))
                inputs.list_earthquakes(source)
        has_finer = "shaking_area.geojson" in written and "shaking_municipalities.geojson" in written
        for name in written:
            if name not in measures[1:] and not (has_finer and name == "shaking_borders.geojson"):
                inputs.load(folder / name, titles[name][language])
        return {"OUTPUT": str(folder)}


class MapEarthquake(_Map):
    key, title = "run", "Map an earthquake"
    help = (
        "Maps a bundled scenario, a fault of J-SHIS's by its code, or a file: a scenario, a rupture, or JMA's "
        "report. A report's map is conditioned on its stations."
    )

    def add_parameters(self) -> None:
        self.addParameter(
            QgsProcessingParameterEnum("SCENARIO", tr("Scenario"), list(map(tr, _SCENARIOS)), defaultValue=0)
        )
        self.add_text("CODE", "Fault's code")
        self.addParameter(QgsProcessingParameterFile("FILE", tr("Scenario, rupture or report file"), optional=True))
        self.add_text("EVENT", "Earthquake within the report: its time or ID")
        self.addParameter(QgsProcessingParameterFile("STATION_TABLE", tr("Station table, for a report"), optional=True))
        self.add_map_parameters()

    def work(self, inputs: Inputs) -> dict[str, str]:
        scenario = inputs.get("Enum", "SCENARIO")
        given = [_SCENARIOS[scenario] if scenario else None, inputs.get("String", "CODE"), inputs.get("File", "FILE")]
        if len(sources := list(filter(None, given))) != 1:
            raise QgsProcessingException(tr("Choose either a scenario or a file, or give a fault's code."))
        options = {"station_table": inputs.get("File", "STATION_TABLE"), "event": inputs.get("String", "EVENT")}
        return self.map(inputs, sources[0].strip(), **options)


class MapDrawnFault(_Map):
    key, title = "fault", "Map a drawn fault"
    help = (
        "Maps the earthquake of a line, which is the fault's top edge. The fault dips to the right of the direction"
        " in which you drew it, and to the left with a dip over 90. For a crustal fault, a width or magnitude that "
        "is not set is suggested from the length, and shown in the log. A focal depth that is not set is that of "
        "the fault's middle."
    )
    own_options = ("--mw", "--mj", "--depth", "--type", "--dip", "--width", "--top-depth")

    def add_parameters(self) -> None:
        self.addParameter(QgsProcessingParameterFeatureSource("FAULT", tr("Fault line"), _LINES))
        self.add_number("DIP", "Dip, degrees", 1, 179, 90)
        self.add_number("TOP", "Depth of the top edge, km", 0, 700, 2)
        self.add_number("WIDTH", "Width down the dip, km", 0.1, 500)
        self.add_number("MW", "Moment magnitude", 4, 9.5)
        self.add_number("DEPTH", "Focal depth, km", 0, 700)
        self.addParameter(
            QgsProcessingParameterEnum("TYPE", tr("Earthquake type"), list(map(tr, _TYPES)), defaultValue=0)
        )
        self.add_map_parameters()

    def work(self, inputs: Inputs) -> dict[str, str]:
        lines = inputs.get("Source", "FAULT")
        if (count := sum(1 for _ in lines.getFeatures())) != 1:
            raise QgsProcessingException(
                tr("The layer has {count} lines. Select one, and tick Selected features only.", count=count)
            )
        if not lines.sourceCrs().isValid():
            raise QgsProcessingException(
                tr("The fault's layer has no coordinate system. Set it in the layer's properties.")
            )
        fields = {"dip": "DIP", "top_depth": "TOP", "width": "WIDTH", "mw": "MW", "depth": "DEPTH"}
        numbers = {option: inputs.get("Double", name) for option, name in fields.items()}
        kind = _TYPES[inputs.get("Enum", "TYPE") or 0]
        if kind != "crustal" and None in (numbers["width"], numbers["mw"]):
            raise QgsProcessingException(
                tr("Give the width and magnitude: they are suggested only in the upper crust.")
            )
        return self.map(inputs, inputs.layer("FAULT", "Drawn fault") or "", type=kind, **numbers)
