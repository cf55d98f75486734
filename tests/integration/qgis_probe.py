"""Run by the system's Python with QGIS: loads files and a project, and prints what QGIS makes of them as JSON."""

import json
import sys

from qgis.core import (
    QgsApplication,
    QgsMapRendererSequentialJob,
    QgsMapSettings,
    QgsPointXY,
    QgsProject,
    QgsRasterLayer,
    QgsRectangle,
)
from qgis.PyQt.QtCore import QSize


def describe(layer, places):
    box = layer.extent()
    about = {"valid": layer.isValid(), "crs": layer.crs().authid(), "source": layer.source()}
    about["bounds"] = [box.xMinimum(), box.yMinimum(), box.xMaximum(), box.yMaximum()]
    about["renderer"] = layer.renderer().type() if layer.renderer() else None
    if isinstance(layer, QgsRasterLayer):
        bands = range(1, layer.bandCount() + 1)
        about["bands"] = [layer.bandName(band) for band in bands]
        about["values"] = [
            [layer.dataProvider().sample(QgsPointXY(*place), band)[0] for place in places] for band in bands
        ]
    return about


def render(project, box, path):
    settings = QgsMapSettings()
    settings.setLayers(project.layerTreeRoot().checkedLayers())
    settings.setDestinationCrs(project.crs())
    settings.setExtent(QgsRectangle(*box))
    settings.setOutputSize(QSize(1000, round(1000 * (box[3] - box[1]) / (box[2] - box[0]))))
    job = QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    job.renderedImage().save(path)


def main(request):
    project = QgsProject.instance()
    answer = {"opened": project.read(request["project"]), "crs": project.crs().authid(), "title": project.title()}
    answer["layers"] = {layer.name(): describe(layer, []) for layer in project.mapLayers().values()}
    answer["rasters"] = [describe(QgsRasterLayer(source, "probe"), request["places"]) for source in request["rasters"]]
    answer["ticked"] = [layer.name() for layer in project.layerTreeRoot().checkedLayers()]
    kinds = (type(item).__name__ for item in project.layoutManager().layoutByName("Map").items())
    answer["layout"] = sorted(kind.removeprefix("QgsLayoutItem") for kind in kinds if "QgsLayoutItem" in kind)
    render(project, request["box"], request["picture"])
    project.clear()
    return answer


if __name__ == "__main__":
    application = QgsApplication([], False)
    application.initQgis()
    print(json.dumps(main(json.load(sys.stdin))))
    application.exitQgis()
