"""What QGIS loads: the provider `yure`, with its algorithms."""

from qgis.core import QgsApplication, QgsProcessingProvider

from .first_steps import FindEarthquakes, SetUp
from .maps import MapDrawnFault, MapEarthquake, PrepareGround
from .tables import AssessDamage, SamplePoints, SumByZone


class Provider(QgsProcessingProvider):
    def id(self) -> str:
        return "yure"

    def name(self) -> str:
        return "yure"

    def loadAlgorithms(self) -> None:
        for algorithm in (
            SetUp,
            FindEarthquakes,
            PrepareGround,
            MapEarthquake,
            MapDrawnFault,
            SamplePoints,
            SumByZone,
            AssessDamage,
        ):
            self.addAlgorithm(algorithm())


class Plugin:
    def initProcessing(self) -> None:
        self.provider = Provider()
        QgsApplication.processingRegistry().addProvider(self.provider)

    def initGui(self) -> None:
        self.initProcessing()

    def unload(self) -> None:
        QgsApplication.processingRegistry().removeProvider(self.provider)
