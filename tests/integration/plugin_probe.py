"""Run in QGIS's Python: what qgis_process cannot show of the plugin. Reads a request as JSON, and prints an answer."""

import json
import sys

from qgis.core import (
    QgsApplication,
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
print(json.dumps({"is_done": is_done, "loaded": loaded}))
