// The controls and the side panel. Text goes in only through textContent, so that it stays text.
let language = content.language ?? (navigator.language.startsWith("ja") ? "ja" : "en");
const words = () => content.words[language];
const translated = (value) => (Object.hasOwn(words().values ?? {}, value) ? words().values[value] : value);

function element(tag, ...children) {
  const made = document.createElement(tag);
  made.append(...children);
  return made;
}
const fillTable = (id, pairs) => byId(id).replaceChildren(...pairs.map(([a, b]) => element("tr", element("th", a), element("td", b))));
const fillList = (id, lines) => byId(id).replaceChildren(...lines.map((line) => element("li", line)));
const classLabel = (layer, index) => (layer.name === "site_unit" ? content.units[index][language] : translated(layer.legend.labels[index]));

const layerTitle = (layer) => `${words().layers[layer.name]} ${layer.band?.[language] ?? ""}`.trim();

function shape(tag, attributes, text = "") {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.textContent = text;
  byId("spectra").append(made);
  return made;
}

function drawSpectra(cell) {
  const curves = [["sa", "surface", "#c4001d"], ["bedrock_sa", "bedrock", "#2166ac"]]
    .filter(([name]) => layers[name])
    .map(([name, word, colour]) => ({ name, word, colour, values: content.periods.map((_, at) => valueOf(layers[name], cell, at)) }));
  const most = Math.max(...curves.flatMap((curve) => curve.values)), power = 10 ** Math.floor(Math.log10(most / 4));
  const tick = power * [1, 2, 5, 10].find((step) => step * power * 5 >= most), top = Math.ceil(most / tick) * tick;
  const first = Math.log(content.periods[0]) - 0.1, last = Math.log(content.periods.at(-1)) + 0.1;
  const x = (period) => 46 + (324 * (Math.log(period) - first)) / (last - first), y = (value) => 192 - (164 * value) / top;
  for (let level = 0; level <= top * 1.001; level += tick) {
    shape("path", { d: `M46 ${y(level)}H370`, stroke: "#dde2e6" });
    shape("text", { x: 41, y: y(level) + 4, "text-anchor": "end" }, +level.toPrecision(3));
  }
  const marks = content.periods.length < 6 ? content.periods : [0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10];
  for (const period of marks.filter((mark) => x(mark) > 45 && x(mark) < 371)) shape("text", { x: x(period), y: 207, "text-anchor": "middle" }, period);
  shape("text", { x: 208, y: 224, "text-anchor": "middle" }, words().periodAxis);
  shape("text", { x: 4, y: 15 }, "cm/s²");
  curves.forEach(({ name, word, colour, values }, number) => {
    const points = values.map((value, at) => [x(content.periods[at]), y(value)]);
    shape("polyline", { points: points.join(" "), fill: "none", stroke: colour, "stroke-width": 2 });
    points.forEach(([cx, cy], at) => {
      const dot = shape("circle", { cx, cy, r: 2.6, fill: colour, class: name, "data-value": values[at] });
      dot.append(shape("title", {}, `${content.periods[at]} s: ${+values[at].toPrecision(3)} cm/s²`));
    });
    shape("path", { d: `M${170 + 100 * number} 11h18`, stroke: colour, "stroke-width": 2 });
    shape("text", { x: 193 + 100 * number, y: 15 }, words()[word]);
  });
}

const describe = (layer, cell) => describeValue(layer, valueOf(layer, cell));

function describeValue(layer, value) {
  if (!layer.legend.edges) return classLabel(layer, value - 1);
  if (layer.name === "intensity") return `${value.toFixed(2)} (${classLabel(layer, classOf(layer, value))})`;
  return layer.name.startsWith("probability") ? `${+(100 * value).toPrecision(3)} %` : `${+value.toPrecision(3)} ${layer.unit}`;
}

function showCell() {
  const found = selected !== null && selected >= 0;
  byId("hint").textContent = found ? "" : selected === null ? words().hint : isSelectedLand ? words().offMap : words().sea;
  showStations();
  byId("spectra").replaceChildren();
  byId("spectra").style.display = found && layers.sa?.spectra ? "" : "none";
  if (!found) return fillTable("cell", []);
  const lon = 100 + (cols[selected] + 0.5) / perLon, lat = (rows[selected] + 0.5) / perLat;
  fillTable("cell", [
    [words().mesh, meshCode(selected)],
    [words().position, words().degrees.replace("{lat}", lat.toFixed(4)).replace("{lon}", lon.toFixed(4))],
    ...content.layers.filter((layer) => !layer.spectra).map((layer) => [layerTitle(layer), describe(layer, selected)]),
  ]);
  if (layers.sa?.spectra) drawSpectra(selected);
}

function select(point, station = null) {
  [selected, isSelectedLand, clickedStation] = [cellAt(...point), isLand(...point), station];
  showCell();
  redraw();
}

function showLayer() {
  const layer = layers[byId("layer").value];
  byId("period-choice").hidden = !layer.spectra;
  const entry = (colour, label) => element("div", Object.assign(element("i"), { style: `background: ${colour}` }), label);
  const entries = layer.finer?.colours.map((colour, at) => entry(colour, `${layer.finer.steps[at]} (${translated(layer.finer.labels[at])})`))
    ?? layer.legend.colours.map((colour, index) => entry(colour, classLabel(layer, index)));
  if (layer.legend.edges) entries.reverse();
  if (content.land && !byId("base").checked) entries.push(entry(content.land.colour, words().noData));
  if (content.points.length === 1) entries.push(element("div", `☆ ${words().epicentre}`));
  const period = layer.spectra ? ` ${byId("period").value} s` : "";
  const title = layer.name === "intensity" ? `${words().classes} ${layer.band[language]}` : layerTitle(layer) + period;
  byId("legend").replaceChildren(element("b", title + (layer.unit ? ` (${layer.unit})` : "")), ...entries);
  colourCells(layer, byId("period").selectedIndex);
}

function showAll() {
  document.documentElement.lang = language;
  for (const place of document.querySelectorAll("[data-word]")) place.textContent = words()[place.dataset.word];
  for (const option of byId("layer").options) option.textContent = layerTitle(layers[option.value]);
  for (const [id, word] of Object.entries({ in: "zoomIn", out: "zoomOut", viewport: "keys" })) byId(id).setAttribute("aria-label", words()[word]);
  byId("caution").textContent = `${words()[content.caution]} ${words().rounded}`;
  const texts = content.texts[language];
  document.title = byId("title").textContent = texts.title;
  for (const id of ["subtitle", "notice"]) byId(id).textContent = texts[id];
  fillTable("facts", Object.entries(texts.facts).map(([key, value]) => [words().facts[key], value]));
  fillList("warnings", texts.warnings.length ? texts.warnings : [words().none]);
  fillList("credits", texts.credits);
  showLayer();
  showCell();
  showSearch();
  showHardestHit();
  showPlace();
  showMunicipalities();
  showStrongestStations();
}

byId("synthetic").hidden = !content.synthetic;
byId("thinned").hidden = !content.thinned;
byId("layer").append(...content.layers.map((layer) => new Option("", layer.key)));
byId("period").append(...content.periods.map((period) => new Option(`${period} s`, period, false, period === 1)));
byId("layer").onchange = byId("period").onchange = showLayer;
byId("language").onclick = () => {
  language = language === "en" ? "ja" : "en";
  showAll();
};
byId("base").onchange = () => {
  leaflet[byId("base").checked ? "addLayer" : "removeLayer"](baseMap);
  showLayer();
};

function selectAt({ x, y }) {
  const station = stationNear(x, y);
  select(station?.position ?? toDegrees(x, y), station);
}

leaflet.on("click", (event) => selectAt(event.containerPoint));
byId("viewport").addEventListener("keydown", (event) => {
  if (event.key === "Enter" && event.target === byId("viewport")) selectAt(leaflet.getSize().divideBy(2));
});
showAll();
resetView();
document.body.dataset.ready = "true";
