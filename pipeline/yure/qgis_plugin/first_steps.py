"""The algorithms that come before a first map."""

from __future__ import annotations

from qgis.core import QgsProcessingOutputString

from .algorithm import Algorithm, Inputs, flags
from .words import tr


class SetUp(Algorithm):
    key, title = "setup", "Set up"
    help = "Downloads the data that yure needs, and prepares the ground. Do this once. The log shows the terms of use."

    def add_parameters(self) -> None:
        self.add_text("MIRROR", "Address of a mirror")

    def work(self, inputs: Inputs) -> dict[str, str]:
        inputs.run("setup", flags(mirror=inputs.get("String", "MIRROR")))
        return {}


class FindEarthquakes(Algorithm):
    key, title = "near", "Find earthquakes near a place"
    help = "Lists the earthquakes that would shake a place most, in the log. Give a code from it to Map an earthquake."

    def add_parameters(self) -> None:
        self.add_text("PLACE", "Place: a prefecture, city or ward, or longitude,latitude", optional=False)
        self.addOutput(QgsProcessingOutputString("CODE", tr("Strongest earthquake's code")))
        self.addOutput(QgsProcessingOutputString("LIST", tr("Earthquakes")))

    def work(self, inputs: Inputs) -> dict[str, str]:
        lines = inputs.run("scenarios", flags(near=inputs.get("String", "PLACE")))
        table = lines[next(number for number, line in enumerate(lines) if line.startswith("source ")) :]
        return {"CODE": table[1].split()[0], "LIST": "\n".join(table)}
