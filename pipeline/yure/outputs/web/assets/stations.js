// A conditioned map's stations: each in the colour of what it observed, and listed when its cell or its dot is clicked.
const CLICK_PIXELS = 6, DENSE_STATIONS = 600;
const classColours = new Map(content.classColours), classNames = [...classColours.keys()];
const strength = ({ class: name, values }) => classNames.indexOf(name) + (values.observed_intensity ?? 0) / 100;
content.stations.sort((a, b) => strength(a) - strength(b)); // the stronger are drawn last

// On the layer of PGA or PGV it takes that layer's colours, and otherwise JMA's. White says that it has no such value.
function stationColour(station) {
  const layer = layers[byId("layer").value];
  if (!["pga", "pgv"].includes(layer.name)) return classColours.get(station.class) ?? "#fff";
  const observed = station.values[`observed_${layer.name}`];
  return observed === undefined ? "#fff" : layer.legend.colours[classOf(layer, observed)];
}

function drawStations() {
  const inView = content.stations.filter((station) => isOnScreen(toScreen(station.position)));
  const radius = inView.length > DENSE_STATIONS ? 2.2 : 4;
  pen.save();
  for (const station of inView.filter(({ status }) => status === "used")) {
    pen.beginPath();
    pen.arc(...toScreen(station.position), radius, 0, 2 * Math.PI);
    Object.assign(pen, { fillStyle: stationColour(station), lineWidth: radius / 5 }).fill();
    pen.stroke();
  }
  const marks = { "lower bound": "M0 -6L6 5H-6Z", outlier: "M-5 -3l2 -2l3 3l3 -3l2 2l-3 3l3 3l-2 2l-3 -3l-3 3l-2 -2l3 -3Z" };
  Object.assign(pen, { fillStyle: "#fff", lineWidth: 1 });
  for (const station of inView.filter(({ status }) => status in marks)) {
    const mark = new Path2D();
    mark.addPath(new Path2D(marks[station.status]), new DOMMatrix().translate(...toScreen(station.position)));
    pen.fill(mark);
    pen.stroke(mark);
  }
  pen.restore();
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
  if (status !== "used") rows.push(element("tr", Object.assign(element("td", words().statuses[status] ?? status), { colSpan: 3 })));
  rows[0].className = "station";
  return rows;
}

// One cell stands for a whole town in the table of the hardest hit, and a station elsewhere in it may have had more.
function showStrongestStations() {
  const strongest = content.stations.filter((station) => station.status === "used" && station.class).slice(-HARDEST_HIT).reverse();
  const button = (station) => Object.assign(element("button", station.name), { onclick: () => goTo(...station.position, station) });
  byId("strongest-part").hidden = !strongest.length;
  fillTable("strongest", strongest.map((station) => [button(station), observedIntensity(station)]));
}

function showStations() {
  const here = content.stations.filter((station) => station === clickedStation || (selected >= 0 && cellAt(...station.position) === selected));
  byId("stations").replaceChildren(...here.flatMap(stationRows));
  byId("stations-note").hidden = !content.stations.length;
}
