// The map: drawing, panning and zooming.
const canvas = byId("map"), pen = canvas.getContext("2d");
const squeeze = Math.cos(((content.view[1] + content.view[3]) / 2) * Math.PI / 180);
const view = { lon: 0, lat: 0, scale: 1 }; // the centre, and pixels in a degree of latitude
const STAR = "M0 -10L2.4 -3.2L9.5 -3.1L3.8 1.2L5.9 8.1L0 4L-5.9 8.1L-3.8 1.2L-9.5 -3.1L-2.4 -3.2Z";
const colours = new Uint32Array(content.count);
let selected = null, isSelectedLand = false, clickedStation = null, foundPlace = null, pending = false;

const toScreen = ([lon, lat]) => [
  canvas.clientWidth / 2 + (lon - view.lon) * view.scale * squeeze,
  canvas.clientHeight / 2 - (lat - view.lat) * view.scale,
];
const toDegrees = (x, y) => [
  view.lon + (x - canvas.clientWidth / 2) / (view.scale * squeeze),
  view.lat - (y - canvas.clientHeight / 2) / view.scale,
];
const isOnScreen = ([x, y]) => x >= 0 && y >= 0 && x <= canvas.clientWidth && y <= canvas.clientHeight;

function colourCells(layer, period) {
  const bytes = layer.legend.colours.flatMap((hex) => [1, 3, 5].map((at) => parseInt(hex.slice(at, at + 2), 16)).concat(255));
  const palette = new Uint32Array(Uint8Array.from(bytes).buffer);
  for (let cell = 0; cell < content.count; cell++) colours[cell] = palette[classOf(layer, valueOf(layer, cell, period))];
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

function drawScale() {
  const perKm = view.scale / 111, most = 150 / perKm, power = 10 ** Math.floor(Math.log10(most));
  const km = power * [5, 2, 1].find((step) => step * power <= most), y = canvas.clientHeight - 16;
  pen.fillStyle = "#ffffffd0";
  pen.fillRect(10, y - 20, km * perKm + 12, 29);
  pen.fillStyle = "#000";
  pen.fillRect(16, y, km * perKm, 3);
  pen.font = "12px sans-serif";
  pen.fillText(`${+km.toPrecision(1)} km`, 16, y - 5);
}

function draw() {
  pending = false;
  const ratio = devicePixelRatio;
  canvas.width = Math.max(1, canvas.clientWidth * ratio);
  canvas.height = Math.max(1, canvas.clientHeight * ratio);
  drawCells(ratio);
  drawLand(ratio);
  pen.scale(ratio, ratio);
  for (const plane of content.planes) outline(plane, content.planes.length > 12 ? 0.4 : 1.6);
  if (content.points.length === 1) drawMark(STAR, content.points[0]);
  else for (const [x, y] of content.points.map(toScreen)) pen.fillRect(x - 0.7, y - 0.7, 1.4, 1.4);
  drawStations();
  drawPlaces();
  if (selected !== null && selected >= 0) {
    const [x, y] = toScreen([100 + (cols[selected] + 0.5) / perLon, (rows[selected] + 0.5) / perLat]);
    const w = Math.max(8, (view.scale * squeeze) / perLon), h = Math.max(8, view.scale / perLat);
    for (const [colour, width] of [["#fff", 4], ["#000", 2]]) {
      Object.assign(pen, { strokeStyle: colour, lineWidth: width }).strokeRect(x - w / 2, y - h / 2, w, h);
    }
  }
  drawScale();
}

function redraw() {
  if (!pending) requestAnimationFrame(draw);
  pending = true;
}

function resetView() {
  const [west, south, east, north] = content.view;
  view.lon = (west + east) / 2;
  view.lat = (south + north) / 2;
  view.scale = Math.min(canvas.clientWidth / ((east - west) * squeeze), canvas.clientHeight / (north - south));
  redraw();
}

function zoom(factor, x = canvas.clientWidth / 2, y = canvas.clientHeight / 2) {
  const before = toDegrees(x, y);
  view.scale = Math.min(Math.max(view.scale * factor, 10), 60000);
  const after = toDegrees(x, y);
  view.lon += before[0] - after[0];
  view.lat += before[1] - after[1];
  redraw();
}

const fingers = new Map();
let dragged = 0;
canvas.onpointerdown = (event) => {
  canvas.setPointerCapture(event.pointerId);
  fingers.set(event.pointerId, [event.offsetX, event.offsetY]);
  dragged = fingers.size > 1 ? Infinity : 0;
};
canvas.onpointermove = (event) => {
  const last = fingers.get(event.pointerId), now = [event.offsetX, event.offsetY];
  if (!last) return;
  fingers.set(event.pointerId, now);
  const other = [...fingers.values()].find((finger) => finger !== now);
  const gap = (point) => Math.hypot(point[0] - other[0], point[1] - other[1]) + 1;
  if (other) return zoom(gap(now) / gap(last), ...other);
  dragged += Math.hypot(now[0] - last[0], now[1] - last[1]);
  view.lon -= (now[0] - last[0]) / (view.scale * squeeze);
  view.lat += (now[1] - last[1]) / view.scale;
  redraw();
};
canvas.onpointerup = canvas.onpointercancel = (event) => fingers.delete(event.pointerId);
canvas.addEventListener("wheel", (event) => {
  event.preventDefault();
  zoom(event.deltaY < 0 ? 1.25 : 0.8, event.offsetX, event.offsetY);
}, { passive: false });
byId("in").onclick = () => zoom(2);
byId("out").onclick = () => zoom(0.5);
byId("reset").onclick = resetView;
new ResizeObserver(redraw).observe(canvas);
