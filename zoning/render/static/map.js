"use strict";

// Study text reaches the page only through textContent, so it can never run as markup.
function element(tag, className, text) {
  const node = document.createElement(tag);
  if (className) node.className = className;
  if (text) node.textContent = text;
  return node;
}

function describe(feature) {
  const box = element("div");
  box.append(element("strong", "", feature.heading));
  for (const line of feature.lines) box.append(element("div", "", line));
  return box;
}

function legendRow(label, className, colour) {
  const symbol = element("span", `zoning-symbol ${className}`);
  if (colour) symbol.style.background = colour;
  const row = element("div", "zoning-row");
  row.append(symbol, element("span", "", label));
  return row;
}

function panel(data) {
  const box = element("div", "zoning-panel");
  box.append(element("h1", "", data.title), element("p", "", data.subtitle));
  if (data.stamp) box.append(element("p", "zoning-stamp", data.stamp));
  box.append(element("h2", "", data.legendTitle));
  for (const [label, colour] of data.legend) box.append(legendRow(label, "zoning-fill", colour));
  for (const { label, pattern } of data.overlays) {
    box.append(legendRow(label, `zoning-fill zoning-${pattern}`));
  }
  if (data.words.marks) box.append(legendRow(data.words.marks, "zoning-mark"));
  if (data.words.outline) box.append(legendRow(data.words.outline, "zoning-line"));
  const notes = element("details");
  notes.open = window.innerWidth > 700;
  notes.append(element("summary", "", data.words.notes));
  for (const note of data.notes) notes.append(element("p", "", note));
  box.append(notes);
  L.DomEvent.disableClickPropagation(box).disableScrollPropagation(box);
  return box;
}

function addPatterns() {
  const pattern = (name, angle, shape) =>
    `<pattern id="zoning-${name}" width="7" height="7" patternUnits="userSpaceOnUse"` +
    ` patternTransform="rotate(${angle})">${shape}</pattern>`;
  const line = '<rect width="1" height="7" fill="#333"/>';
  const holder = element("div");
  holder.innerHTML =
    '<svg width="0" height="0" style="position:absolute">' +
    pattern("rising", 45, line) +
    pattern("falling", -45, line) +
    pattern("dots", 0, '<circle cx="3" cy="3" r="1" fill="#333"/>') +
    "</svg>";
  document.body.append(holder);
}

function showZoningMap(map, data) {
  document.title = data.title;
  document.documentElement.lang = data.lang;
  const panelWidth = window.innerWidth > 700 ? 310 : 10;
  map.fitBounds(data.bounds, {
    paddingTopLeft: [30, 30],
    paddingBottomRight: [panelWidth, 30],
    animate: false,
  });
  const scenery = (geometry, style) => L.geoJSON(geometry, { style, interactive: false }).addTo(map);
  const explained = (feature, options) =>
    L.geoJSON(feature.geometry, options).bindPopup(() => describe(feature)).addTo(map);

  if (data.picture) L.imageOverlay(data.picture, data.bounds, { pane: "tilePane" }).addTo(map);
  else scenery(data.borders, { stroke: false, fillColor: "#f6f5f0", fillOpacity: 1 });
  for (const zone of data.zones) {
    explained(zone, { style: { color: zone.colour, weight: 0.5, fillOpacity: 1 }, smoothFactor: 0.3 });
  }
  scenery(data.borders, { color: "#8c8c8c", weight: 0.6, fill: false });
  addPatterns();
  for (const { geometry, pattern } of data.overlays) {
    scenery(geometry, { color: "#333", weight: 0.6, fillColor: `url(#zoning-${pattern})`, fillOpacity: 1 });
  }
  for (const line of data.contours) {
    explained(line, { style: { color: "#4a3520", weight: 1 }, smoothFactor: 0.3 })
      .bindTooltip(element("span", "", line.heading), { sticky: true });
  }
  scenery(data.outline, { color: "#1a1a1a", weight: data.words.outline ? 2 : 1, fill: false });
  const dot = { radius: 4.5, color: "#fff", weight: 1, fillColor: "#1a1a1a", fillOpacity: 1 };
  for (const mark of data.marks) {
    explained(mark, { pointToLayer: (_, place) => L.circleMarker(place, dot) })
      .bindTooltip(element("span", "", mark.heading));
  }

  L.control.scale({ imperial: false }).addTo(map);
  const control = L.control({ position: "topright" });
  control.onAdd = () => panel(data);
  control.addTo(map);
}
