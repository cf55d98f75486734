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

_RESOLUTIONS, _TYPES = ["1km", "250m"], ["crustal", "interface", "intraslab"]
_SCENARIOS = ["(from the file below)", *SETTINGS["scenarios"]]
_MODELS = ["(yure2027, with a scenario's spectra from kanno2006)", *SETTINGS["models"]]
_LANGUAGES = ["English", "日本語"]
# The files that are loaded, each with its title in those languages. The first of the measures is enough.
_MEASURES = {"intensity.tif": ("intensity", "震度"), "pga.tif": ("pga", "最大加速度")}
_OVER_A_MAP = {
    "rupture.geojson": ("rupture", "震源"),
    "shaking_borders.geojson": ("borders", "都道府県界"),
    "shaking_cities.geojson": ("cities", "市区町村名"),
    "stations.geojson": ("stations", "観測点"),
}
_LINES = [QgsProcessing.SourceType.TypeVectorLine]


class PrepareGround(Algorithm):
    """Makes the ground file that every map reads. Do this once, with J-SHIS's mesh as it was downloaded."""

    key, title = "ground", "Prepare the ground"

    def add_parameters(self) -> None:
        self.addParameter(QgsProcessingParameterFile("MESH", "Geomorphology mesh"))
        self.addParameter(QgsProcessingParameterFeatureSource("RIVERS", "Rivers", _LINES, optional=True))
        self.addParameter(QgsProcessingParameterEnum("RESOLUTION", "Cell size", _RESOLUTIONS, defaultValue=0))
        self.addParameter(QgsProcessingParameterFileDestination("OUTPUT", "Ground file", "NetCDF (*.nc)"))

    def work(self, inputs: Inputs) -> dict[str, str]:
        output, resolution = inputs.get("FileOutput", "OUTPUT"), _RESOLUTIONS[inputs.get("Enum", "RESOLUTION") or 0]
        options = flags(rivers=inputs.layer("RIVERS"), resolution=resolution, output=output)
        inputs.run("ground", options, inputs.get("File", "MESH"))
        return {"OUTPUT": output}


class _Map(Algorithm):
    def add_map_parameters(self) -> None:
        self.addParameter(QgsProcessingParameterFile("GROUND", "Ground file", extension="nc"))
        self.addParameter(QgsProcessingParameterEnum("MODEL", "Ground-motion model", _MODELS, defaultValue=0))
        self.addParameter(QgsProcessingParameterEnum("LANGUAGE", "Language", _LANGUAGES, defaultValue=0))
        self.addParameter(QgsProcessingParameterFolderDestination("OUTPUT", "Folder for the results"))

    def map(self, inputs: Inputs, source: str, **more: object) -> dict[str, str]:
        folder, model = Path(inputs.get("FileOutput", "OUTPUT")), inputs.get("Enum", "MODEL")
        options = flags(ground=inputs.get("File", "GROUND"), model=_MODELS[model] if model else None, output=folder)
        language, titles = inputs.get("Enum", "LANGUAGE") or 0, _MEASURES | _OVER_A_MAP
        before = {name: stamp(folder / name) for name in titles}
        inputs.run("run", [*options, *flags(language="ja" if language else None, **more)], source)
        # Several earthquakes go into subfolders, and an earlier map may still lie beside them.
        written = [name for name in titles if stamp(folder / name) not in (None, before[name])]
        if not (measures := [name for name in written if name in _MEASURES]):
            inputs.feedback.pushWarning(f"The run wrote no single map to load. Open its results from {folder}.")
        for name in written:
            if name not in measures[1:]:
                inputs.load(folder / name, titles[name][language])
        return {"OUTPUT": str(folder)}


class MapEarthquake(_Map):
    """Maps a bundled scenario, or a file: a scenario TOML, a rupture file, or JMA's report.

    A report's map honours its stations, whose positions come from the station table.
    """

    key, title = "run", "Map an earthquake"

    def add_parameters(self) -> None:
        self.addParameter(QgsProcessingParameterEnum("SCENARIO", "Scenario", _SCENARIOS, defaultValue=0))
        self.addParameter(QgsProcessingParameterFile("FILE", "Scenario, rupture or report file", optional=True))
        self.addParameter(QgsProcessingParameterFile("STATION_TABLE", "Station table, for a report", optional=True))
        self.add_map_parameters()

    def work(self, inputs: Inputs) -> dict[str, str]:
        scenario, file = inputs.get("Enum", "SCENARIO"), inputs.get("File", "FILE")
        if bool(scenario) == bool(file):
            raise QgsProcessingException("Choose either a scenario or a file.")
        return self.map(inputs, file or _SCENARIOS[scenario], station_table=inputs.get("File", "STATION_TABLE"))


class MapDrawnFault(_Map):
    """Maps the earthquake of a line, which is the fault's top edge. The fault dips to the right of the direction in
    which you drew it, and to the left with a dip over 90.

    For a crustal fault, a width or magnitude that is not set is suggested from the length, and shown in the log.
    A focal depth that is not set is that of the fault's middle.
    """

    key, title = "fault", "Map a drawn fault"
    own_options = ("--mw", "--mj", "--depth", "--type", "--dip", "--width", "--top-depth")

    def add_parameters(self) -> None:
        self.addParameter(QgsProcessingParameterFeatureSource("FAULT", "Fault line", _LINES))
        self.add_number("DIP", "Dip, degrees", 1, 179, 90)
        self.add_number("TOP", "Depth of the top edge, km", 0, 700, 2)
        self.add_number("WIDTH", "Width down the dip, km", 0.1, 500)
        self.add_number("MW", "Moment magnitude", 4, 9.5)
        self.add_number("DEPTH", "Focal depth, km", 0, 700)
        self.addParameter(QgsProcessingParameterEnum("TYPE", "Earthquake type", _TYPES, defaultValue=0))
        self.add_map_parameters()

    def work(self, inputs: Inputs) -> dict[str, str]:
        lines = inputs.get("Source", "FAULT")
        if (count := sum(1 for _ in lines.getFeatures())) != 1:
            raise QgsProcessingException(f"The layer has {count} lines. Select one, and tick Selected features only.")
        if not lines.sourceCrs().isValid():
            raise QgsProcessingException(
                "The fault's layer has no coordinate system. Set it in the layer's properties."
            )
        fields = {"dip": "DIP", "top_depth": "TOP", "width": "WIDTH", "mw": "MW", "depth": "DEPTH"}
        numbers = {option: inputs.get("Double", name) for option, name in fields.items()}
        kind = _TYPES[inputs.get("Enum", "TYPE") or 0]
        if kind != "crustal" and None in (numbers["width"], numbers["mw"]):
            raise QgsProcessingException("Give the width and magnitude: they are suggested only in the upper crust.")
        return self.map(inputs, inputs.layer("FAULT", "Drawn fault") or "", type=kind, **numbers)
