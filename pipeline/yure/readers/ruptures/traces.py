"""A fault from its trace: a line in a GIS layer, with the dip that the user gives."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import shapely

from yure.errors import InputError, tell
from yure.files import frames, vectors
from yure.files.content import Content
from yure.files.formats import for_reading
from yure.files.inputs import expand
from yure.files.text import name_key
from yure.readers.source_options import SourceOptions
from yure.sources import trace
from yure.sources.source import Source


def _lines(path: Path, wanted: str | None) -> list[shapely.Geometry]:
    """All the file's lines, or those that have the `wanted` value in any field."""
    found = []
    for file in expand(path, vectors.SUFFIXES, "GIS layer"):
        for layer in vectors.read_layers(for_reading(Content(file, is_large=True), "a fault", "layer"), "Line"):
            chosen = ~(layer.geometry.isna() | layer.geometry.is_empty).to_numpy()
            if wanted is not None:
                columns = frames.as_table(layer, file).columns
                has_it = [[name_key(text) == name_key(wanted) for text in each.to_pylist()] for each in columns]
                chosen &= np.any(has_it, axis=0)
            found += list(layer.geometry[chosen])
    if not found and wanted is not None:
        raise InputError(f"{path}: no line has {wanted!r} in any field.")
    if not found:
        raise InputError(f"{path}: this is a GIS layer with no lines. A fault's trace is a line.")
    return found


def read(path: Path, wanted: str | None, options: SourceOptions) -> Source:
    """Several features are one fault if they join end to end, or if `wanted` picks them."""
    lines = _lines(path, wanted)
    if options.dip is None:
        raise InputError(
            f"{path}: this is a line, which has no depth. To take it as a fault's trace, give the dip with --dip."
        )
    line = shapely.multilinestrings(shapely.get_parts(lines))
    try:
        parts = trace.straightened(line, is_vertical=options.dip == 90)
        if wanted is None and min(len(lines), len(parts)) > 1:
            raise InputError(
                f"it has {len(lines):,} lines that do not run end to end. Pick a fault by the value of any field, as "
                f"in {path.name}:NAME, or make its lines one feature."
            )
        sizes = {"top_depth": options.top_depth, "width": options.width, "mw": options.mw, "mj": options.mj}
        name = wanted or next(expand(path, vectors.SUFFIXES, "GIS layer")).stem
        source = Source.from_trace(line, options.dip, **sizes, depth=options.depth, type=options.type, name=name)
    except InputError as error:
        raise InputError(f"{path}: {str(error).removeprefix('line: ')}") from None
    side = "" if options.dip == 90 else f" to the {trace.dip_side(parts[0], options.dip)}"
    tell(
        f"{path}: a fault {sum(map(trace.length_km, parts)):.1f} km long that dips {options.dip:g}°{side}, of "
        f"{source.magnitude_scale} {source.magnitude:g}"
    )
    return replace(source, code=wanted or "")
