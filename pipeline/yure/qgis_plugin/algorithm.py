"""What the algorithms share: their names, their inputs as yure's arguments, and loading their results."""

from __future__ import annotations

import re
import shlex
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsFeatureRequest,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingParameterNumber,
    QgsProcessingParameterString,
    QgsProcessingUtils,
    QgsVectorFileWriter,
    QgsVectorLayer,
)

from .log_lines import Wording
from .process import run_yure
from .stale_layers import OpenResults, file_of
from .styling import Styler
from .words import tr

_CHECKED_ROWS = 1000
_MORE_OPTIONS = (
    "If a message names an option that has no field here, type it under More options, as in max-distance=100."
)
_FIELDS_OF_OPTIONS = {"top-depth": "TOP", "exposure-field": "FIELD", "near": "PLACE"}  # the others have their own names


def _refuse_garbled_text(layer: Any, name: str) -> None:
    """QGIS reads a Shift-JIS file that does not say so as UTF-8, and a column of counts would then go unnoticed."""
    rows = [feature.attributes() for feature in layer.getFeatures(QgsFeatureRequest().setLimit(_CHECKED_ROWS))]
    if any("\ufffd" in value for row in [layer.fields().names(), *rows] for value in row if isinstance(value, str)):
        raise QgsProcessingException(
            tr(
                "The text of {name} is garbled. Set its encoding, most likely Shift_JIS, in the layer's properties.",
                name=name,
            )
        )


def _file_given(value: Any, context: Any) -> Path | None:
    """The file of a layer in the dialog. yure sees only a copy, so it cannot refuse to replace it."""
    if isinstance(value, QgsProcessingFeatureSourceDefinition):
        value = value.source.staticValue()
    layer = QgsProcessingUtils.mapLayerFromString(value, context) if isinstance(value, str) else value
    return file_of(layer) if isinstance(layer, QgsVectorLayer) else None


class Inputs:
    """The values in an algorithm's dialog."""

    def __init__(self, algorithm: Any, parameters: dict[str, Any], context: Any, feedback: Any) -> None:
        self._algorithm, self._parameters, self.context, self.feedback = algorithm, parameters, context, feedback
        labels = {each.name(): each.description() for each in algorithm.parameterDefinitions()}
        fields = {name.lower().replace("_", "-"): label for name, label in labels.items()}
        self._wording = Wording(
            fields | {key: labels[name] for key, name in _FIELDS_OF_OPTIONS.items() if name in labels}
        )

    def get(self, kind: str, name: str) -> Any:
        """`kind` ends the name of one of QGIS's methods: File for parameterAsFile. A blank input is None."""
        if self._parameters.get(name, self._algorithm.parameterDefinition(name).defaultValue()) in (None, ""):
            return None
        return getattr(self._algorithm, f"parameterAs{kind}")(self._parameters, name, self.context)

    def layer(self, name: str, stem: str = "") -> str | None:
        """A GeoPackage of the layer's features, or of the selected ones, whatever QGIS read them from."""
        if (source := self.get("Source", name)) is None:
            return None
        source.setInvalidGeometryCheck(QgsFeatureRequest.InvalidGeometryCheck.GeometryNoCheck)  # yure repairs them
        path, options = (
            QgsProcessingUtils.generateTempFilename(f"{stem or name.lower()}.gpkg"),
            QgsVectorFileWriter.SaveVectorOptions(),
        )
        options.driverName = "GPKG"
        options.layerOptions = ["FID=qgis_row", "GEOMETRY_NAME=qgis_shape"]  # the user may have fields fid and geom
        features = source.materialize(QgsFeatureRequest(), self.feedback)
        if self.feedback.isCanceled():
            raise QgsProcessingException(tr("Cancelled."))
        _refuse_garbled_text(features, source.sourceName())
        code, cause, *_ = QgsVectorFileWriter.writeAsVectorFormatV3(
            features, path, self.context.transformContext(), options
        )
        if code != QgsVectorFileWriter.WriterError.NoError:
            raise QgsProcessingException(f"{source.sourceName()} cannot be passed to yure: {cause}")
        self._wording.layers |= dict.fromkeys([path, str(Path(path)), Path(path).name], source.sourceName())
        return path

    def _typed_options(self) -> list[str]:
        typed = shlex.shlex(self.get("String", "OPTIONS") or "", posix=True)
        typed.whitespace_split, typed.escape, typed.commenters = True, "", ""  # a Windows path has backslashes
        typed.whitespace += "\u3000"  # the space of a Japanese keyboard
        try:
            words = [
                f"--{word}" if re.match(r"[a-z][a-z-]+=|(no-stations|demo|(non)?linear)$", word) else word
                for word in typed
            ]
        except ValueError:
            raise QgsProcessingException(tr("In More options, a quotation mark is not closed.")) from None
        for word in words:
            if word.startswith("-o") or word.partition("=")[0] in ("--output", *self._algorithm.own_options):
                raise QgsProcessingException(
                    tr("Take {word} out of More options: the dialog has a field for that.", word=word)
                )
        return words

    def run(self, command: str, options: list[str], *arguments: str) -> list[str]:
        """Run yure's command with these options, and then any that the user has typed."""
        return run_yure([command, *options, *self._typed_options(), "--", *arguments], self.feedback, self._wording)

    def list_earthquakes(self, file: str) -> None:
        run_yure(["scenarios", "--", file], self.feedback, self._wording)

    def load(self, path: Path, title: str) -> None:
        details = QgsProcessingContext.LayerDetails(title, self.context.project(), title)
        details.forceName = True
        details.setPostProcessor(Styler(path))
        self.context.addLayerToLoadOnCompletion(str(path), details)


def flags(**values: object) -> list[str]:
    """As yure's options, without those that are blank."""
    return [f"--{name.replace('_', '-')}={value}" for name, value in values.items() if value not in (None, "")]


class Algorithm(QgsProcessingAlgorithm):
    """A subclass has a `key`, a `title` and the `help` of its dialog, the last two in English."""

    key = title = help = ""
    own_options: tuple[str, ...] = ()  # those that More options may not overrule, since the log would then be wrong

    def name(self) -> str:
        return self.key

    def displayName(self) -> str:
        return tr(self.title)

    def shortHelpString(self) -> str:
        return f"{tr(self.help)}\n{tr(_MORE_OPTIONS)}"

    def createInstance(self) -> Algorithm:
        return type(self)()

    def initAlgorithm(self, _config: Any = None) -> None:
        self.add_parameters()
        self.add_text("OPTIONS", "More options")

    def add_text(self, name: str, label: str, *, optional: bool = True) -> None:
        self.addParameter(QgsProcessingParameterString(name, tr(label), optional=optional))

    def add_parameters(self) -> None:
        raise NotImplementedError

    def add_number(self, name: str, label: str, least: float, most: float, default: float | None = None) -> None:
        kind = QgsProcessingParameterNumber.Type.Double
        self.addParameter(QgsProcessingParameterNumber(name, tr(label), kind, default, default is None, least, most))

    def prepareAlgorithm(self, parameters: dict[str, Any], context: Any, _feedback: Any) -> bool:
        self._open_results: OpenResults | None = None
        if self.parameterDefinition("OUTPUT") is None:
            return True
        output = Path(self.parameterAsFileOutput(parameters, "OUTPUT", context))
        for each in self.parameterDefinitions():
            if each.type() == "source" and _file_given(parameters.get(each.name()), context) == output.resolve():
                raise QgsProcessingException(
                    tr("{output} is an input, and would be replaced. Choose another name.", output=output)
                )
        self._open_results = OpenResults(context.project(), output)
        return True

    def postProcessAlgorithm(self, _context: Any, feedback: Any) -> dict[str, str]:
        if self._open_results:
            self._open_results.bring_up_to_date(feedback)
        return {}  # which keeps the results of processAlgorithm

    def processAlgorithm(self, parameters: dict[str, Any], context: Any, feedback: Any) -> dict[str, str]:
        return self.work(Inputs(self, parameters, context, feedback))

    def work(self, inputs: Inputs) -> dict[str, str]:
        raise NotImplementedError
