// Borders and municipalities: on the map, in the search box, and in the table of the hardest hit.
const MOST_FOUND = 12, NAME_GAP = [110, 34], PLACE_ZOOM = 9, MUNICIPAL_SCALE = 150, HARDEST_HIT = 10, KM_A_DEGREE = 111;
const SAME_KANJI = { ヶ: "ケ", 檮: "梼", 竈: "釜", 竃: "釜", 條: "条", 驒: "騨", 龍: "竜", 嶋: "島", 﨑: "崎" };
const asPlace = ([en, ja, prefectureEn, prefectureJa, lon, lat, roomKm]) => (
  { en, ja, prefecture: { en: prefectureEn, ja: prefectureJa }, lon, lat, roomKm }
);
const places = content.places.map(asPlace);

function drawLines(lines, lineWidth, strokeStyle) {
  const bounds = leaflet.getBounds(), isSeen = ({ box }) => !box || bounds.intersects([[box[1], box[0]], [box[3], box[2]]]);
  pen.beginPath();
  for (const { points } of lines.filter(isSeen)) points.forEach((point, at) => pen[at ? "lineTo" : "moveTo"](...toScreen(point)));
  Object.assign(pen, { strokeStyle, lineWidth }).stroke();
}

// The prefectures' borders are too rough to be drawn beside those of the municipalities at a large scale.
function drawPlaces() {
  const scale = pixelsADegree(), isClose = municipalBorders.length && scale > 4 * MUNICIPAL_SCALE;
  pen.save();
  if (scale > MUNICIPAL_SCALE) drawLines(municipalBorders, isClose ? 0.8 : 0.35, "#333333b0");
  if (!isClose) drawLines(content.borders.map((points) => ({ points })), 0.7, "#333333b0");
  drawLines(areaOutline, 1.8, "#000");
  Object.assign(pen, { font: "12px sans-serif", strokeStyle: "#ffffffd0", lineWidth: 3, lineJoin: "round" });
  const drawn = [], leastKm = (NAME_GAP[1] / scale) * KM_A_DEGREE;
  for (const place of byId("base").checked ? [] : foundPlace ? [foundPlace, ...places] : places) { // the largest come first, and so keep their room
    const [x, y] = toScreen([place.lon, place.lat]);
    if ((place !== foundPlace && place.roomKm < leastKm) || !isOnScreen([x, y])) continue;
    if (drawn.some(([a, b]) => Math.abs(x - a) < NAME_GAP[0] && Math.abs(y - b) < NAME_GAP[1])) continue;
    drawn.push([x, y]);
    pen.strokeText(place[language], x + 5, y - 3);
    pen.fillText(place[language], x + 5, y - 3);
    pen.fillRect(x - 1.5, y - 1.5, 3, 3);
  }
  pen.restore();
}

function goTo(lon, lat, station = null) {
  leaflet.setView([lat, lon], Math.max(leaflet.getZoom(), PLACE_ZOOM), { animate: false });
  select([lon, lat], station);
}

// With its prefecture, since many names are shared.
const fullName = (place) => (language === "ja" ? `${place.prefecture.ja} ${place.ja}` : `${place.en}, ${place.prefecture.en}`);

function placeButton(place, lon = place.lon, lat = place.lat) {
  const onclick = () => {
    foundPlace = place;
    showPlace();
    goTo(lon, lat);
  };
  return Object.assign(element("button", fullName(place)), { onclick });
}

// Kōchi, kochi-shi and Kochi City are alike, and so are 鎌ケ谷 and 鎌ヶ谷, and Nanbu and Nambu.
const searchKey = (text) => text.normalize("NFKD").toLowerCase()
  .replace(/[\s-](shi|ku|cho|machi|mura|son|city|ward|town|village)$/, "")
  .replace(/[\u0300-\u036f\s,'’-]/g, "").replace(/./gu, (letter) => SAME_KANJI[letter] ?? letter).replace(/m(?=[bmp])/g, "n");

// A name that is typed in full comes first, and a prefecture may stand before or after it.
function placesFound(text) {
  const key = searchKey(text.trim());
  const keysOf = ({ en, ja, prefecture, ward = ja }) => [en, ward, ward.replace(/(?<=.)[市区町村]$/, ""), ja, en + prefecture.en, prefecture.ja + ja].map(searchKey);
  const found = [...places, ...wards].filter((place) => key && keysOf(place).some((each) => each.startsWith(key)));
  found.sort((a, b) => keysOf(b).includes(key) - keysOf(a).includes(key));
  const inPrefecture = places.filter((place) => searchKey(place.prefecture.en) === key.replace(/(ken|prefecture)$/, ""));
  // An address, such as 鳳珠郡能登町 or 大阪市北区, gives the first municipality that it names.
  const at = (place) => key.indexOf(searchKey(place.ja));
  const inAddress = found.length ? [] : places.filter((place) => place.ja !== "東京" && at(place) >= 0);
  inAddress.sort((a, b) => at(a) - at(b) || key.startsWith(searchKey(b.prefecture.ja)) - key.startsWith(searchKey(a.prefecture.ja)));
  return [...new Set([...found, ...inPrefecture, ...inAddress.filter((place) => at(place) === at(inAddress[0]))])];
}

function showSearch() {
  const text = byId("search").value, found = placesFound(text);
  const more = found.length > MOST_FOUND ? [" …"] : [];
  byId("found").replaceChildren(...(text.trim() && !found.length ? [words().notFound] : [...found.slice(0, MOST_FOUND).map((place) => placeButton(place)), ...more]));
}

function showHardestHit() {
  byId("cities-part").hidden = !content.hardestHit.length || Boolean(content.municipalities);
  const top = content.municipalities ? [] : content.hardestHit.slice(0, HARDEST_HIT);
  fillTable("cities", top.map(([number, ...point]) => [placeButton(places[number], ...point), describe(leadLayer, cellAt(...point))]));
}

byId("search").oninput = showSearch;
byId("search").onkeydown = (event) => {
  if (event.key === "Enter" && !event.isComposing) byId("found").querySelector("button")?.click();
};
