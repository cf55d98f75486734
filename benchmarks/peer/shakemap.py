"""Read a folder's grid.xml and uncertainty.xml with OpenQuake's parser, and print the strongest node as JSON."""

import json
import sys

from openquake.hazardlib.shakemap.parsers import get_shakemap_array

nodes = get_shakemap_array(f"{sys.argv[1]}/grid.xml", f"{sys.argv[1]}/uncertainty.xml")
node = nodes[nodes["val"]["PGA"].argmax()]
parts = {part: {name: float(node[part][name]) for name in node[part].dtype.names} for part in ("val", "std")}
print(json.dumps({key: float(node[key]) for key in ("lon", "lat", "vs30")} | parts))
