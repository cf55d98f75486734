// The sortable table of municipalities, and the row of the place that was found.
const FIRST_ROWS = 30;
const leadLayer = content.layers.find((each) => !each.spectra);
const municipalities = (content.municipalities ?? []).map(
  ([code, ja, en, prefectureJa, prefectureEn, cityJa, cityEn, lon, lat, isPartial, greatest, people]) => ({
    code, ja: cityJa + ja, en: cityJa ? `${en}, ${cityEn}` : en, ward: ja, city: cityJa, prefecture: { en: prefectureEn, ja: prefectureJa },
    lon, lat, isPartial, greatest, people,
  }),
);
const wards = municipalities.filter((each) => each.city);
const peopledClasses = [...content.classColours.keys()].reverse().filter((at) => municipalities.some((each) => each.people?.[at]));
const order = { column: 1, sign: -1, isWhole: false };

const greatestText = (value, isPartial) => describeValue(leadLayer, value) + (isPartial ? " *" : "");
const countText = (count) => (count === undefined ? "–" : count.toLocaleString("en"));
const peopleHeading = (at) => words().peopleAt.replace("{class}", translated(content.classColours[at][0]));

// A designated city is the sum of its wards, and Tokyo that of its 23.
function rowsOf(place) {
  if (place.code) return [place];
  const isOfIt = (each) => searchKey(each.city || each.ja) === searchKey(place.ja) || (place.ja === "東京" && each.code.startsWith("131"));
  return municipalities.filter((each) => each.prefecture.ja === place.prefecture.ja && isOfIt(each));
}

function placeValues(place) {
  if (!content.municipalities) {
    const [, ...point] = content.hardestHit.find(([number]) => places[number] === place) ?? [];
    return point.length ? [[words().greatest, describe(leadLayer, cellAt(...point))]] : [];
  }
  const own = rowsOf(place), sum = (at) => own.reduce((total, each) => total + each.people[at], 0);
  if (!own.length) return [];
  const counts = own.every((each) => each.people) ? peopledClasses.filter(sum).map((at) => [peopleHeading(at), countText(sum(at))]) : [];
  const isPartial = own.some((each) => each.isPartial), greatest = Math.max(...own.map((each) => each.greatest));
  return [[words().greatest, greatestText(greatest, isPartial)], ...counts, ...(isPartial ? [["*", words().partial]] : [])];
}

function showPlace() {
  const values = foundPlace ? placeValues(foundPlace) : [];
  fillTable("place", values.length ? [[words().municipality, fullName(foundPlace)], ...values] : []);
}

function sortBy(column) {
  Object.assign(order, { column, sign: column === order.column ? -order.sign : column ? -1 : 1 });
  showMunicipalities();
  byId("municipalities").querySelectorAll("thead button")[column].focus();
}

function showMunicipalities() {
  byId("municipalities-part").hidden = !municipalities.length;
  const columns = [
    [words().municipality, (row) => +row.code],
    [`${words().greatest} ${leadLayer?.band[language] ?? ""}`, (row) => row.greatest],
    ...peopledClasses.map((at) => [peopleHeading(at), (row) => row.people?.[at] ?? -1]),
  ];
  const heads = columns.map(([text], column) => {
    const head = Object.assign(element("th", Object.assign(element("button", text), { onclick: () => sortBy(column) })), { scope: "col" });
    if (column === order.column) head.setAttribute("aria-sort", order.sign > 0 ? "ascending" : "descending");
    return head;
  });
  const value = columns[order.column][1], sorted = [...municipalities].sort((a, b) => order.sign * (value(a) - value(b)));
  const lines = sorted.slice(0, order.isWhole ? Infinity : FIRST_ROWS).map((row) => {
    const cells = [greatestText(row.greatest, row.isPartial), ...peopledClasses.map((at) => countText(row.people?.[at]))];
    const name = placeButton(row);
    name.addEventListener("click", () => byId("frame").scrollIntoView({ block: "nearest" }));
    return element("tr", Object.assign(element("th", name), { scope: "row" }), ...cells.map((text) => element("td", text)));
  });
  byId("municipalities").replaceChildren(element("thead", element("tr", ...heads)), element("tbody", ...lines));
  const notes = [
    lines.length < sorted.length && words().firstRows.replace("{shown}", lines.length).replace("{count}", countText(sorted.length)),
    peopledClasses.length && words().peopleNote,
    sorted.some((row) => row.isPartial) && `* ${words().partial}`,
  ];
  byId("municipalities-note").textContent = notes.filter(Boolean).join(" ");
  Object.assign(byId("all-rows"), { hidden: lines.length === sorted.length, textContent: words().allRows });
}

byId("all-rows").onclick = () => {
  order.isWhole = true;
  showMunicipalities();
};
document.querySelector("main").classList.toggle("above-table", municipalities.length > 0);
