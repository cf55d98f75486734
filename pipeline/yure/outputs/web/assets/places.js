// Borders and cities: on the map, in the search box, and in the table of the hardest hit.
const HARDEST_HIT = 10, NAME_GAP = [110, 34], CITY_SCALE = 400;

function drawPlaces() {
  pen.save();
  pen.beginPath();
  for (const line of content.borders) line.forEach((point, at) => pen[at ? "lineTo" : "moveTo"](...toScreen(point)));
  Object.assign(pen, { strokeStyle: "#333333b0", lineWidth: 0.7 }).stroke();
  Object.assign(pen, { font: "12px sans-serif", strokeStyle: "#ffffffd0", lineWidth: 3, lineJoin: "round" });
  const drawn = [];
  for (const city of content.cities) { // the largest come first, and so keep their room
    const [x, y] = toScreen([city.lon, city.lat]);
    const isHidden = x < 0 || y < 0 || x > canvas.clientWidth || y > canvas.clientHeight;
    if (isHidden || drawn.some(([a, b]) => Math.abs(x - a) < NAME_GAP[0] && Math.abs(y - b) < NAME_GAP[1])) continue;
    drawn.push([x, y]);
    pen.strokeText(city[language], x + 5, y - 3);
    pen.fillText(city[language], x + 5, y - 3);
    pen.fillRect(x - 1.5, y - 1.5, 3, 3);
  }
  pen.restore();
}

function goTo(city) {
  Object.assign(view, { lon: city.lon, lat: city.lat, scale: Math.max(view.scale, CITY_SCALE) });
  selected = cellAt(city.lon, city.lat);
  showCell();
  redraw();
}

function cityButton(city) {
  return Object.assign(element("button", city[language]), { onclick: () => goTo(city) });
}

// Kōchi, kochi and 高知市 all find 高知.
const searchKey = (text) => text.normalize("NFKD").replace(/[\u0300-\u036f\s-]|市$/g, "").toLowerCase();

function showSearch() {
  const key = searchKey(byId("search").value.trim());
  const found = content.cities.filter((city) => key && [city.en, city.ja].some((name) => searchKey(name).startsWith(key)));
  byId("found").replaceChildren(...(key && !found.length ? [words().notFound] : found.slice(0, 8).map(cityButton)));
}

function showHardestHit() {
  const layer = content.layers.find((each) => !each.spectra);
  const onMap = content.cities.map((city) => ({ city, cell: cellAt(city.lon, city.lat) })).filter(({ cell }) => cell >= 0);
  onMap.sort((a, b) => valueOf(layer, b.cell) - valueOf(layer, a.cell));
  byId("cities-part").hidden = !["intensity", "pga", "pgv"].includes(layer.name) || !onMap.length;
  fillTable("cities", onMap.slice(0, HARDEST_HIT).map(({ city, cell }) => [cityButton(city), describe(layer, cell)]));
}

byId("search").oninput = showSearch;
