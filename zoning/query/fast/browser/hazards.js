// A site's geohazards with no server: pick among Python's findings, as geohazards.py does.

import { distanceToEdge, metresPerDegree, rasterReader, shapesAt } from "./geometry.js";
import { inReach, usedOf } from "./selection.js";

function distanceToLines(ellipsoid, lines, lon, lat) {
  const [east, north] = metresPerDegree(ellipsoid, lat);
  let least = Infinity;
  for (const line of lines) {
    for (let i = 1; i < line.length; i++) {
      const [x, y] = [(line[i - 1][0] - lon) * east, (line[i - 1][1] - lat) * north];
      const [dx, dy] = [
        (line[i][0] - line[i - 1][0]) * east,
        (line[i][1] - line[i - 1][1]) * north,
      ];
      least = Math.min(least, distanceToEdge(x, y, dx, dy));
    }
  }
  return least;
}

export function hazardPicker(tables, study, borderDeg, refusal) {
  const { pool, slopes } = tables;
  const [traces, zones] = ["faults", "zoning_map"].map((name) =>
    study.layers.find((each) => each.name === name),
  );
  const slopeAt = slopes.raster && rasterReader(slopes.raster);

  function onSlopes(lon, lat, isInside) {
    if ("everywhere" in slopes) return pool[slopes.everywhere];
    if (isInside && !slopeAt) return pool[slopes.notInFile];
    const kind = isInside ? slopeAt(lon, lat) : -1;
    if (kind === null) throw refusal("onBorder");
    const ranks = zones
      ? shapesAt(zones, lon, lat, borderDeg).map((row) => slopes.zoneRanks[row])
      : [];
    return pool[slopes.byZone[Math.max(0, ...ranks)][kind + 1]];
  }

  // `toHoles` is the distance to each borehole.
  return (lon, lat, toHoles, isInside) => {
    const { selection } = tables;
    const used = usedOf(selection, inReach(selection, toHoles)).map(([, hole]) => hole);
    const mostSevere = (byHole) =>
      used.length
        ? pool[used.map((hole) => byHole[hole]).reduce((a, b) => (b[0] > a[0] ? b : a))[1]]
        : tables.noBorehole;
    const slope = onSlopes(lon, lat, isInside);
    const levels = {};
    for (const [level, hazards] of Object.entries(tables.byHole)) {
      const found = Object.entries(hazards).map(([hazard, byHole]) => [hazard, mostSevere(byHole)]);
      levels[level] = { ...Object.fromEntries(found), ...slope[level] };
    }

    const near = tables.faults
      .map((fault, row) => ({
        ...fault,
        metres: distanceToLines(study.ellipsoid, traces.shapes[row], lon, lat),
      }))
      .filter(({ metres, reachM }) => metres < reachM)
      .sort((a, b) => a.metres - b.metres);
    const ruptures = near.length
      ? near.reduce((a, b) => (b.rank > a.rank ? b : a)).rupture
      : tables.noFault;
    const fault_rupture = ruptures[Number(isInside)];
    const faults = near.map(({ found, metres }) => ({ ...found, distance_m: metres }));

    const findings = [...Object.values(levels).flatMap(Object.values), fault_rupture, ...faults];
    const reasons = new Set(findings.flatMap((finding) => finding.reasons));
    const notes = Object.entries(tables.reasons)
      .filter(([code]) => reasons.has(code))
      .map(([code, [message, message_zh]]) => ({ code, message, message_zh }));
    return { levels, fault_rupture, faults, notes: [...notes, ...tables.layerNotes] };
  };
}
