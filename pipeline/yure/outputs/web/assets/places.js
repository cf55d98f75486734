// Borders and municipalities: on the map, in the search box, and in the table of the hardest hit.
const MOST_FOUND = 12, NAME_GAP = [110, 34], PLACE_SCALE = 400, KM_A_DEGREE = 111;
const SAME_KANJI = { ヶ: "ケ", 檮: "梼", 竈: "釜", 竃: "釜", 條: "条", 驒: "騨", 龍: "竜", 嶋: "島", 﨑: "崎" };
const asPlace = ([en, ja, prefectureEn, prefectureJa, lon, lat, roomKm]) => (
  { en, ja, prefecture: { en: prefectureEn, ja: prefectureJa }, lon, lat, roomKm }
);
const places = content.places.map(asPlace);

function drawPlaces() {
  pen.save();
  pen.beginPath();
  for (const line of content.borders) line.forEach((point, at) => pen[at ? "lineTo" : "moveTo"](...toScreen(point)));
  Object.assign(pen, { strokeStyle: "#333333b0", lineWidth: 0.7 }).stroke();
  Object.assign(pen, { font: "12px sans-serif", strokeStyle: "#ffffffd0", lineWidth: 3, lineJoin: "round" });
  const drawn = [], leastKm = (NAME_GAP[1] / view.scale) * KM_A_DEGREE;
  for (const place of foundPlace ? [foundPlace, ...places] : places) { // the largest come first, and so keep their room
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
  Object.assign(view, { lon, lat, scale: Math.max(view.scale, PLACE_SCALE) });
  select([lon, lat], station);
}

// With its prefecture, since many names are shared.
function placeButton(place, lon = place.lon, lat = place.lat) {
  const name = language === "ja" ? `${place.prefecture.ja} ${place.ja}` : `${place.en}, ${place.prefecture.en}`;
  const onclick = () => {
    foundPlace = place;
    goTo(lon, lat);
  };
  return Object.assign(element("button", name), { onclick });
}

// Kōchi, kochi-shi and Kochi City are alike, and so are 鎌ケ谷 and 鎌ヶ谷, and Nanbu and Nambu.
const searchKey = (text) => text.normalize("NFKD").toLowerCase()
  .replace(/[\s-](shi|ku|cho|machi|mura|son|city|ward|town|village)$/, "")
  .replace(/[\u0300-\u036f\s,'’-]/g, "").replace(/./gu, (letter) => SAME_KANJI[letter] ?? letter).replace(/m(?=[bmp])/g, "n");

// A name that is typed in full comes first, and a prefecture may stand before or after it.
function placesFound(text) {
  const key = searchKey(text.trim());
  const keysOf = ({ en, ja, prefecture }) => [en, ja.replace(/(?<=.)[市区町村]$/, ""), ja, en + prefecture.en, prefecture.ja + ja].map(searchKey);
  const found = places.filter((place) => key && keysOf(place).some((each) => each.startsWith(key)));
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
  const layer = content.layers.find((each) => !each.spectra);
  byId("cities-part").hidden = !content.hardestHit.length;
  fillTable("cities", content.hardestHit.map(([place, ...point]) => [placeButton(asPlace(place), ...point), describe(layer, cellAt(...point))]));
}

byId("search").oninput = showSearch;
byId("search").onkeydown = (event) => {
  if (event.key === "Enter" && !event.isComposing) byId("found").querySelector("button")?.click();
};
