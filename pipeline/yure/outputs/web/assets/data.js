// Unpacks what packing.py packed, and answers what a layer holds in a cell.
const byId = (id) => document.getElementById(id);
const content = JSON.parse(byId("content").textContent);

async function integers(text) {
  const packed = Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0));
  const stream = new Blob([packed]).stream().pipeThrough(new DecompressionStream("deflate"));
  const bytes = new Uint8Array(await new Response(stream).arrayBuffer());
  const n = bytes.length / 4, values = new Int32Array(n);
  for (let i = 0, sum = 0; i < n; i++) {
    const step = bytes[i] | (bytes[n + i] << 8) | (bytes[2 * n + i] << 16) | (bytes[3 * n + i] << 24);
    values[i] = sum += (step >>> 1) ^ -(step & 1);
  }
  return values;
}

const rows = await integers(content.row), cols = await integers(content.col);
const layers = {};
for (const layer of content.layers) {
  if (layer.spectra) layer.spectra.scores = await Promise.all(layer.spectra.scores.map(integers));
  else layer.data = await integers(layer.data);
  layers[layer.key] = layer;
}

// Lines of longitude and latitude, each with its box.
async function linesOf(packed) {
  const [lengths, lon, lat] = await Promise.all(packed.map(integers));
  let start = 0;
  return Array.from(lengths, (length) => {
    const points = Array.from({ length }, (_, at) => [lon[start + at] / 1e5, lat[start + at] / 1e5]);
    start += length;
    const box = [Math.min, Math.max].flatMap((most) => [0, 1].map((axis) => points.reduce((a, b) => most(a, b[axis]), points[0][axis])));
    return { points, box };
  });
}
const municipalBorders = await linesOf(content.municipalBorders), areaOutline = await linesOf(content.area);

function logSpectrum(layer, cell, period) {
  const { means, basis, scores } = layer.spectra;
  let sum = means[period][layer.name === "sa" ? layers.site_unit.data[cell] : 0];
  for (let k = 0; k < basis.length; k++) sum += basis[k][period] * scores[k][cell];
  return layer.overBedrock ? sum + logSpectrum(layers.bedrock_sa, cell, period) : sum;
}

function valueOf(layer, cell, period) {
  if (layer.spectra) return 10 ** logSpectrum(layer, cell, period);
  return layer.log ? 10 ** (layer.data[cell] * layer.step) : layer.data[cell] / Math.round(1 / layer.step);
}

function classOf(layer, value, legend = layer.legend) {
  const edges = legend.edges;
  if (!edges) return value - 1;
  let index = 0;
  while (index < edges.length && value >= edges[index]) index++;
  return index;
}

const perLon = 80 * content.split, perLat = 120 * content.split;
const ON_EDGE = 1e-7; // of a cell, as in grid/mesh.py

// Cells are in order from north to south, then from west to east. This is the first at or after a place.
function firstFrom(row, col) {
  let low = 0, high = content.count;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (rows[middle] > row || (rows[middle] === row && cols[middle] < col)) low = middle + 1;
    else high = middle;
  }
  return low;
}

function cellAt(lon, lat) {
  const row = Math.floor(lat * perLat + ON_EDGE), col = Math.floor((lon - 100) * perLon + ON_EDGE), cell = firstFrom(row, col);
  return rows[cell] === row && cols[cell] === col ? cell : -1;
}

function meshCode(cell) {
  const split = content.split, r = Math.floor(rows[cell] / split), c = Math.floor(cols[cell] / split);
  const digits = [r / 80, c / 80, (r % 80) / 10, (c % 80) / 10, r % 10, c % 10].map(Math.floor);
  for (let size = split >> 1; size; size >>= 1) digits.push(1 + (rows[cell] & size ? 2 : 0) + (cols[cell] & size ? 1 : 0));
  return digits.join("");
}
