// Land that the map does not cover, so that it is not taken for sea. A map that covers all of it has no runs.
// This comes before map.js, which may draw as soon as anything is awaited.
const [landRows, landCols, landLengths] = await Promise.all(content.land?.runs.map(integers) ?? [[], [], []]);
const landPerLon = 80 * content.land?.split, landPerLat = 120 * content.land?.split;

function outlinePath() {
  const path = new Path2D();
  for (const ring of content.land?.outline ?? []) ring.forEach((point, at) => path[at ? "lineTo" : "moveTo"](...toScreen(point)));
  return path;
}

function isLand(lon, lat) {
  if (new OffscreenCanvas(1, 1).getContext("2d").isPointInPath(outlinePath(), ...toScreen([lon, lat]))) return true;
  const row = Math.floor(lat * landPerLat), col = Math.floor((lon - 100) * landPerLon);
  return landRows.some((each, run) => each === row && landCols[run] <= col && col < landCols[run] + landLengths[run]);
}

// Behind the cells, and on whole pixels, so that no seam shows between rows.
function drawLand(ratio) {
  const pixel = (row, col) => toScreen([100 + col / landPerLon, row / landPerLat]).map((at) => Math.round(at * ratio));
  pen.save();
  Object.assign(pen, { globalCompositeOperation: "destination-over", fillStyle: content.land?.colour });
  landRows.forEach((row, run) => {
    const [left, top] = pixel(row + 1, landCols[run]), [right, bottom] = pixel(row, landCols[run] + landLengths[run]);
    if (bottom > Math.max(top, 0) && top < canvas.height) pen.fillRect(left, top, right - left, bottom - top);
  });
  pen.scale(ratio, ratio);
  pen.fill(outlinePath());
  pen.restore();
}
