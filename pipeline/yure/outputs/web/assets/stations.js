// A conditioned map's stations: each in the colour of what it observed, and listed when its cell or its dot is clicked.
const CLICK_PIXELS = 6, DENSE_STATIONS = 600, STRONGEST = 10;
const MARKS = { "lower bound": "M0 -6L6 5H-6Z", outlier: "M-5 -3l2 -2l3 3l3 -3l2 2l-3 3l3 3l-2 2l-3 -3l-3 3l-2 -2l3 -3Z" };
const PLUS = "M-4 0H4M0 -4V4";
const classColours = new Map(content.classColours), classNames = [...classColours.keys()];
const strength = ({ class: name, values }) => classNames.indexOf(name) + (values.observed_intensity ?? 0) / 100;
content.stations.sort((a, b) => strength(a) - strength(b)); // the stronger are drawn last

// On the layer of PGA or PGV it takes that layer's colours, and otherwise JMA's. With no such value it has none.
function stationColour(station) {
  const layer = layers[byId("layer").value];
  if (!["pga", "pgv"].includes(layer.name)) return classColours.get(station.class);
  const observed = station.values[`observed_${layer.name}`];
  return observed === undefined ? undefined : layer.legend.colours[classOf(layer, observed)];
}

const isDark = (hex) => [0.2, 0.7, 0.1].reduce((sum, share, at) => sum + share * parseInt(hex.substr(1 + 2 * at, 2), 16), 0) < 51;

function drawStations() {
  const inView = content.stations.filter((station) => isOnScreen(toScreen(station.position)));
  const radius = inView.length > DENSE_STATIONS ? 2.2 : 4;
  pen.save();
  for (const station of inView.filter(({ status }) => status === "used")) {
    const colour = stationColour(station);
    if (!colour) {
      drawMark(PLUS, station.position);
      continue;
    }
    pen.beginPath();
    pen.arc(...toScreen(station.position), radius, 0, 2 * Math.PI);
    Object.assign(pen, { fillStyle: colour, strokeStyle: isDark(colour) ? "#fff" : "#000", lineWidth: radius / 5 }).fill();
    pen.stroke();
  }
  pen.restore();
  for (const { status, position } of inView) if (status in MARKS) drawMark(MARKS[status], position);
}

function stationNear(x, y) {
  const gap = (station) => Math.hypot(...toScreen(station.position).map((at, axis) => at - [x, y][axis]));
  return content.stations.filter((station) => gap(station) <= CLICK_PIXELS).sort((a, b) => gap(a) - gap(b))[0];
}

const intensityText = (value) => (value === undefined || !layers.intensity ? "" : describeValue(layers.intensity, value));
// The class is as JMA gives it, and is not worked out again from a value that has been rounded.
const observedIntensity = ({ class: name, values }) => (
  "observed_intensity" in values ? `${values.observed_intensity} (${translated(name)})` : translated(name)
);

function stationRows(station) {
  const { name, status, values } = station;
  const row = (...cells) => element("tr", ...cells.map((cell, at) => element(at ? "td" : "th", cell)));
  const rows = [row(name, words().observed, words().mapped)];
  if (station.class) rows.push(row(words().layers.intensity, observedIntensity(station), intensityText(values.mapped_intensity)));
  for (const measure of ["pga", "pgv"].filter((each) => layers[each] && `observed_${each}` in values)) {
    const pair = ["observed", "mapped"].map((kind) => describeValue(layers[measure], values[`${kind}_${measure}`]));
    rows.push(row(words().layers[measure], ...pair));
  }
  const remark = (text) => element("tr", Object.assign(element("td", text), { colSpan: 3, className: "note" }));
  if ("observed_pga" in values || "observed_pgv" in values) rows.push(remark(words().converted));
  if (status !== "used") rows.push(remark(words().statuses[status] ?? status));
  rows[0].className = "station";
  return rows;
}

// A report gives only classes, so many stations tie. A tie that does not fit is folded away whole, and not cut.
function showStrongestStations() {
  const ranked = content.stations.filter((station) => ["used", "off the land"].includes(station.status) && station.class).sort((a, b) => strength(b) - strength(a));
  const cut = ranked.length > STRONGEST ? strength(ranked[STRONGEST]) : -Infinity;
  const strongest = ranked.filter((station) => strength(station) > cut);
  const tied = strongest.length < STRONGEST ? ranked.filter((station) => strength(station) === cut) : [];
  const button = (station) => Object.assign(element("button", station.name), { onclick: () => goTo(...station.position, station) });
  byId("strongest-part").hidden = !ranked.length;
  fillTable("strongest", strongest.map((station) => [button(station), observedIntensity(station)]));
  byId("tied").hidden = !tied.length;
  if (!tied.length) return;
  const summary = words().tied.replace("{count}", tied.length).replace("{intensity}", observedIntensity(tied[0]));
  byId("tied").replaceChildren(element("summary", summary), ...tied.map(button));
}

function showStations() {
  const here = content.stations.filter((station) => station === clickedStation || (selected >= 0 && cellAt(...station.position) === selected));
  byId("stations").replaceChildren(...here.flatMap(stationRows));
  byId("stations-note").hidden = !content.stations.length;
}
