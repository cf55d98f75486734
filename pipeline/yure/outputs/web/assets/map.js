// The map. Leaflet pans and zooms it and shows the base map, and the cells are drawn on a canvas over that.
const canvas = byId("map"), pen = canvas.getContext("2d");
const leaflet = L.map("viewport", { zoomControl: false, zoomSnap: 0, minZoom: 3, maxZoom: 17, zoomAnimation: false, fadeAnimation: false, inertia: false, trackResize: false });
const baseMap = L.tileLayer("https://cyberjapandata.gsi.go.jp/xyz/pale/{z}/{x}/{y}.png", { attribution: "地理院タイル (GSI)" });
leaflet.attributionControl.setPrefix("Leaflet");
L.control.scale({ imperial: false, maxWidth: 150 }).addTo(leaflet);
const OPACITY_OVER_BASE = 0.6;
const STAR = "M0 -10L2.4 -3.2L9.5 -3.1L3.8 1.2L5.9 8.1L0 4L-5.9 8.1L-3.8 1.2L-9.5 -3.1L-2.4 -3.2Z";
const colours = new Uint32Array(content.count);
let selected = null, isSelectedLand = false, clickedStation = null, foundPlace = null, pending = false;

function toScreen([lon, lat]) {
  const { x, y } = leaflet.project([lat, lon]).subtract(leaflet.getPixelOrigin()).subtract(leaflet.containerPointToLayerPoint([0, 0]));
  return [x, y];
}

function toDegrees(x, y) {
  const { lng, lat } = leaflet.containerPointToLatLng([x, y]);
  return [lng, lat];
}

const pixelsADegree = () => (256 * 2 ** leaflet.getZoom()) / 360 / Math.cos((leaflet.getCenter().lat * Math.PI) / 180); // of latitude
const isOnScreen = ([x, y]) => x >= 0 && y >= 0 && x <= canvas.clientWidth && y <= canvas.clientHeight;

function colourCells(layer, period) {
  const legend = layer.finer ?? layer.legend;
  const bytes = legend.colours.flatMap((hex) => [1, 3, 5].map((at) => parseInt(hex.slice(at, at + 2), 16)).concat(byId("base").checked ? 255 * OPACITY_OVER_BASE : 255));
  const palette = new Uint32Array(Uint8Array.from(bytes).buffer);
  for (let cell = 0; cell < content.count; cell++) colours[cell] = palette[classOf(layer, valueOf(layer, cell, period), legend)];
  redraw();
}

function drawCells(ratio) {
  const image = pen.createImageData(canvas.width, canvas.height), pixels = new Uint32Array(image.data.buffer);
  const colAt = Int32Array.from({ length: canvas.width }, (_, x) => Math.floor((toDegrees((x + 0.5) / ratio, 0)[0] - 100) * perLon));
  for (let y = 0; y < canvas.height; y++) {
    const row = Math.floor(toDegrees(0, (y + 0.5) / ratio)[1] * perLat);
    for (let x = 0, cell = firstFrom(row, colAt[0]); x < canvas.width && rows[cell] === row; x++) {
      while (rows[cell] === row && cols[cell] < colAt[x]) cell++;
      if (rows[cell] === row && cols[cell] === colAt[x]) pixels[y * canvas.width + x] = colours[cell];
    }
  }
  pen.putImageData(image, 0, 0);
}

function outline(ring, width) {
  pen.beginPath();
  ring.forEach((point) => pen.lineTo(...toScreen(point)));
  pen.closePath();
  pen.lineWidth = width;
  pen.stroke();
}

// `shape` is an SVG path in pixels about the point.
function drawMark(shape, point) {
  const mark = new Path2D();
  mark.addPath(new Path2D(shape), new DOMMatrix().translate(...toScreen(point)));
  pen.save();
  Object.assign(pen, { fillStyle: "#fff", strokeStyle: "#000", lineWidth: 1 }).fill(mark);
  pen.stroke(mark);
  pen.restore();
}

function draw() {
  pending = false;
  const ratio = devicePixelRatio;
  canvas.width = Math.max(1, canvas.clientWidth * ratio);
  canvas.height = Math.max(1, canvas.clientHeight * ratio);
  drawCells(ratio);
  if (!byId("base").checked) drawLand(ratio);
  pen.scale(ratio, ratio);
  for (const plane of content.planes) outline(plane, content.planes.length > 12 ? 0.4 : 1.6);
  if (content.points.length === 1) drawMark(STAR, content.points[0]);
  else for (const [x, y] of content.points.map(toScreen)) pen.fillRect(x - 0.7, y - 0.7, 1.4, 1.4);
  drawStations();
  drawPlaces();
  if (selected !== null && selected >= 0) {
    const [x, y] = toScreen([100 + (cols[selected] + 0.5) / perLon, (rows[selected] + 0.5) / perLat]);
    const [right, top] = toScreen([100 + (cols[selected] + 1) / perLon, (rows[selected] + 1) / perLat]);
    const w = Math.max(8, 2 * (right - x)), h = Math.max(8, 2 * (y - top));
    for (const [colour, width] of [["#fff", 4], ["#000", 2]]) {
      Object.assign(pen, { strokeStyle: colour, lineWidth: width }).strokeRect(x - w / 2, y - h / 2, w, h);
    }
  }
}

function redraw() {
  if (!pending) requestAnimationFrame(draw);
  pending = true;
}

function resetView() {
  const [west, south, east, north] = content.view;
  leaflet.fitBounds([[south, west], [north, east]], { animate: false });
}

// A browser draws no frame while it prints, so the map is given the paper's size and drawn at once.
let beforePrinting = null;
addEventListener("beforeprint", () => {
  beforePrinting ??= [leaflet.getCenter(), leaflet.getZoom(), leaflet.getBounds()];
  Object.assign(byId("viewport").style, { width: "680px", height: "560px" });
  leaflet.invalidateSize().fitBounds(beforePrinting[2], { animate: false });
  draw();
});
addEventListener("afterprint", () => {
  Object.assign(byId("viewport").style, { width: "", height: "" });
  leaflet.invalidateSize().setView(...beforePrinting.slice(0, 2), { animate: false });
  beforePrinting = null;
});

leaflet.on("move zoom viewreset resize", redraw);
byId("in").onclick = () => leaflet.zoomIn(1);
byId("out").onclick = () => leaflet.zoomOut(1);
byId("reset").onclick = resetView;
new ResizeObserver(() => leaflet.invalidateSize()).observe(byId("viewport"));
