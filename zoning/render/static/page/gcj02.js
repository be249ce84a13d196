// GCJ-02 (Amap) and BD-09 (Baidu), as in zoning/io/offsets.py.

import { metresPerDegree, radians } from "../../../query/fast/browser/geometry.js";

const KRASOVSKY = { a: 6378245, es: 0.006693421622965943 };

export function toGcj02(lon, lat) {
  const [x, y] = [lon - 105, lat - 35];
  const waves = (...terms) =>
    (2 / 3) * terms.reduce((sum, [size, turns]) => sum + size * Math.sin(turns * Math.PI), 0);
  const shared = waves([20, 6 * x], [20, 2 * x]);
  const root = Math.sqrt(Math.abs(x));
  const eastM =
    300 +
    x +
    2 * y +
    0.1 * x * x +
    0.1 * x * y +
    0.1 * root +
    shared +
    waves([20, x], [40, x / 3], [150, x / 12], [300, x / 30]);
  const northM =
    -100 +
    2 * x +
    3 * y +
    0.2 * y * y +
    0.1 * x * y +
    0.2 * root +
    shared +
    waves([20, y], [40, y / 3], [160, y / 12], [320, y / 30]);
  const [east, north] = metresPerDegree(KRASOVSKY, lat);
  return [lon + eastM / east, lat + northM / north];
}

export function toBd09(...place) {
  const [x, y] = toGcj02(...place);
  const radius = Math.hypot(x, y) + 0.00002 * Math.sin(radians(3000 * y));
  const angle = Math.atan2(y, x) + 0.000003 * Math.cos(radians(3000 * x));
  return [radius * Math.cos(angle) + 0.0065, radius * Math.sin(angle) + 0.006];
}

export function undone(offset, lon, lat) {
  let guess = [lon, lat];
  for (let round = 0; round < 8; round++) {
    const [x, y] = offset(...guess);
    guess = [guess[0] + lon - x, guess[1] + lat - y];
  }
  return guess;
}

// Web Mercator on GCJ-02 while `isOn()`. Drawing and clicking both pass through the projection, so
// overlays meet such tiles, and a click gives the true position.
export function correctedMercator(isOn) {
  const plain = L.Projection.SphericalMercator;
  const applies = ({ lat }) => isOn() && Math.abs(lat) < 80;
  const projection = {
    ...plain,
    project: (at) => plain.project(applies(at) ? L.latLng(toGcj02(at.lng, at.lat).reverse()) : at),
    unproject(point) {
      const at = plain.unproject(point);
      return applies(at) ? L.latLng(undone(toGcj02, at.lng, at.lat).reverse()) : at;
    },
  };
  return { ...L.CRS.EPSG3857, projection };
}
