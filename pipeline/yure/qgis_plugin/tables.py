"""The algorithms that add a map's values to the user's points, polygons and buildings."""

from __future__ import annotations

from pathlib import Path

from qgis.core import (
    QgsProcessing,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterField,
    QgsProcessingParameterFile,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterString,
)

from .algorithm import Algorithm, Inputs, flags
from .words import tr

_ANY, _POLYGONS = [QgsProcessing.SourceType.TypeVector], [QgsProcessing.SourceType.TypeVectorPolygon]


class _Table(Algorithm):
    def add_parameters(self) -> None:
        folder = QgsProcessingParameterFile.Behavior.Folder
        self.addParameter(QgsProcessingParameterFile("RESULTS", tr("Folder of a map's results"), folder))
        self.add_own_parameters()
        self.addParameter(QgsProcessingParameterFileDestination("OUTPUT", tr("Result"), "GeoPackage (*.gpkg)"))

    def add_own_parameters(self) -> None:
        raise NotImplementedError

    def add_field(self, name: str, label: str, layer: str) -> None:
        self.addParameter(QgsProcessingParameterField(name, tr(label), parentLayerParameterName=layer, optional=True))

    def table(self, inputs: Inputs, layer: str, **options: object) -> dict[str, str]:
        output, results = inputs.get("FileOutput", "OUTPUT"), inputs.get("File", "RESULTS")
        inputs.run(self.key, flags(output=output, **options), results, *filter(None, [inputs.layer(layer)]))
        inputs.load(Path(output), tr(self.title))
        return {"OUTPUT": output}


class SamplePoints(_Table):
    key, title = "sample", "Shaking at points"
    help = "Adds the shaking to each point, line or polygon, or to each row of a table with positions or mesh codes."

    def add_own_parameters(self) -> None:
        self.addParameter(QgsProcessingParameterFeatureSource("POINTS", tr("Points"), _ANY))

    def work(self, inputs: Inputs) -> dict[str, str]:
        return self.table(inputs, "POINTS")


class SumByZone(_Table):
    key, title = "zones", "Exposure by polygon"
    help = (
        "Sums up the shaking in each polygon, and counts the people or buildings in each intensity class. With no "
        "polygons, it uses the municipalities and the census of Set up."
    )

    def add_own_parameters(self) -> None:
        self.addParameter(QgsProcessingParameterFeatureSource("POLYGONS", tr("Polygons"), _POLYGONS, optional=True))
        self.addParameter(
            QgsProcessingParameterFeatureSource("EXPOSURE", tr("People or buildings"), _ANY, optional=True)
        )
        self.add_field("FIELD", "Field to count", "EXPOSURE")

    def work(self, inputs: Inputs) -> dict[str, str]:
        field = inputs.get("String", "FIELD")
        return self.table(inputs, "POLYGONS", exposure=inputs.layer("EXPOSURE"), exposure_field=field)


class AssessDamage(_Table):
    key, title = "damage", "Building damage"
    help = (
        "Gives each building its chance of collapse, or with polygons the expected counts in each. The Cabinet "
        "Office's curves have run 1.5 to 2.5 times high in recent earthquakes."
    )

    def add_own_parameters(self) -> None:
        self.addParameter(QgsProcessingParameterFeatureSource("BUILDINGS", tr("Buildings"), _ANY))
        for what in ("structure", "year", "count"):
            self.add_field(f"{what.upper()}_FIELD", f"Field of the {what}, if its name does not say", "BUILDINGS")
        for what in ("structure", "year"):
            label = f"The {what} to assume where it is not known"
            self.addParameter(QgsProcessingParameterString(what.upper(), tr(label), optional=True))
        self.addParameter(
            QgsProcessingParameterFeatureSource("ZONES", tr("Polygons to sum by"), _POLYGONS, optional=True)
        )

    def work(self, inputs: Inputs) -> dict[str, str]:
        names = ("structure_field", "year_field", "count_field", "structure", "year")
        options = {name: inputs.get("String", name.upper()) for name in names}
        return self.table(inputs, "BUILDINGS", zones=inputs.layer("ZONES"), **options)
