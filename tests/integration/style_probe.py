"""Run by the system's Python with QGIS: prints the legend's label for each feature of the layers that are named."""

import json
import sys

from qgis.core import QgsApplication, QgsExpressionContext, QgsExpressionContextUtils, QgsRenderContext, QgsVectorLayer


def labels(source):
    layer, context = QgsVectorLayer(source), QgsRenderContext()
    context.setExpressionContext(QgsExpressionContext(QgsExpressionContextUtils.globalProjectLayerScopes(layer)))
    renderer, found = layer.renderer().clone(), []
    by_key = {item.ruleKey(): item.label() for item in renderer.legendSymbolItems()}
    renderer.startRender(context, layer.fields())
    for feature in layer.getFeatures():
        context.expressionContext().setFeature(feature)
        found.append(next((by_key[key] for key in renderer.legendKeysForFeature(feature, context)), None))
    renderer.stopRender(context)
    return found


application = QgsApplication([], False)
application.initQgis()
print(json.dumps([labels(source) for source in sys.argv[1:]]))
application.exitQgis()
