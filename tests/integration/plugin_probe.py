"""Run in QGIS's Python: what qgis_process cannot show of the plugin. Reads a request as JSON, and prints an answer."""

import json
import sys

from qgis.core import (
    QgsApplication,
    QgsPointXY,
    QgsProcessingContext,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingFeedback,
    QgsProcessingUtils,
    QgsProject,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import Qt

request = json.loads(sys.argv[1])
application = QgsApplication([], False)
application.initQgis()
sys.path.insert(0, request["plugins"])
plugin = __import__("yure_processing").classFactory(None)
plugin.initProcessing()

parameters, feedback, context = request["parameters"], QgsProcessingFeedback(), QgsProcessingContext()
context.setProject(QgsProject.instance())
if selected := request.get("select_first_of"):
    layer = QgsProject.instance().addMapLayer(QgsVectorLayer(parameters[selected]))
    layer.selectByIds([next(layer.getFeatures()).id()])
    parameters[selected] = QgsProcessingFeatureSourceDefinition(layer.id(), selectedFeaturesOnly=True)
if request.get("cancel_at_first_progress"):  # yure's messages are read by another thread
    feedback.progressChanged.connect(lambda percent: percent and feedback.cancel(), Qt.ConnectionType.DirectConnection)
algorithm = QgsApplication.processingRegistry().createAlgorithmById(request["algorithm"])
_, is_done = algorithm.run(parameters, context, feedback)

loaded = {}
for path, details in context.layersToLoadOnCompletion().items():
    layer = QgsProcessingUtils.mapLayerFromString(path, context)
    if details.postProcessor():
        details.postProcessor().postProcessLayer(layer, context, feedback)
    loaded[details.name] = layer.renderer().type()
    if isinstance(layer, QgsVectorLayer) and layer.labelsEnabled():
        loaded[details.name] = f"labelled by {layer.labeling().rootRule().children()[0].settings().fieldName}"
answer = {"is_done": is_done, "loaded": loaded}
if QgsApplication.locale() == "ja":
    answer["words"] = [
        words
        for each in plugin.provider.algorithms()
        for words in (
            each.displayName(),
            *each.shortHelpString().split("\n"),
            *(p.description() for p in each.parameterDefinitions()),
        )
    ]


def shown(layer):
    if isinstance(layer, QgsVectorLayer):
        first = next(layer.getFeatures())
        return {name: first[name] for name in first.fields().names() if isinstance(first[name], float)}
    return layer.dataProvider().sample(QgsPointXY(*request["at"]), 1)[0]


if again := request.get("again_with"):  # with the first run's layers in the project
    for path, details in context.layersToLoadOnCompletion().items():
        layer = context.takeResultLayer(QgsProcessingUtils.mapLayerFromString(path, context).id())
        layer.setName(details.name)
        shown(QgsProject.instance().addMapLayer(layer))
    algorithm.run(parameters | again, context, feedback)
    answer["west"] = {layer.name(): layer.extent().xMinimum() for layer in QgsProject.instance().mapLayers().values()}
    answer["shown"] = {layer.name(): shown(layer) for layer in QgsProject.instance().mapLayers().values()}
print(json.dumps(answer))
