// Answer a site with no server. Python computed every value (page_tables.py); this finds which
// apply and picks the highest, as click.py and control_points.py do.

import { distancesTo, rasterReader, shapesAt } from "./geometry.js";
import { hazardPicker } from "./hazards.js";
import { inReach, ringOf, usedOf } from "./selection.js";
import { fill, joined } from "./wording.js";

// Raise an answer that has no control points to those in reach.
function pointPicker({ points, phrases }, { ellipsoid, levels: named, plainLevels }, note) {
  const distances = distancesTo(ellipsoid, points);
  const used = (reach) => usedOf(points.selection, reach);
  const highest = (chosen, values) =>
    chosen
      .map(([, point]) => point)
      .reduce((best, each) => (values[each] > values[best] ? each : best));

  return (answer) => {
    const reach = inReach(points.selection, distances(answer.lon, answer.lat));
    if (!reach.length) return;
    const ring = ringOf(points.selection, reach);
    const [control, levels, taken, lacking] = [{}, {}, new Set(), []];
    for (const level of points.levels) {
      const [pga, tg, floor] = [points.pga[level], points.tg[level], answer.levels[level]];
      const chosen = pga ? used(reach.filter(([, point]) => pga[point] >= 0)) : [];
      if (pga && used(reach).some(([, point]) => pga[point] < 0)) lacking.push(named[level]);
      if (floor) levels[level] = floor;
      if (!chosen.length) continue;
      for (const each of chosen) taken.add(each);
      const [byPga, byTg] = [highest(chosen, pga), highest(chosen, tg)];
      const [pga_g, alpha_max, vertical_pga_g] = points.peaks[pga[byPga]];
      const [pga_source, tg_source] = [points.ids[byPga], points.ids[byTg]];
      control[level] = { pga_g, tg_s: tg[byTg], pga_source, tg_source, alpha_max };
      const values = { ...control[level], vertical_pga_g };
      const winner = (name) => (floor && floor[name] > values[name] ? floor : values);
      levels[level] = {
        ...winner("pga_g"),
        tg_s: winner("tg_s").tg_s,
        tg_source: winner("tg_s").tg_source,
      };
    }

    const notes = [...answer.notes.filter(({ code }) => code !== "no_control"), ...points.notes];
    if (reach.length === 1 && ring > 0) notes.push(note("sparse_control"));
    const rising = points.byRarity.filter((level) => level in levels);
    const inversions = rising.flatMap((commoner, i) =>
      rising
        .slice(i + 1)
        .filter((rarer) => levels[rarer].pga_g < levels[commoner].pga_g)
        .map((rarer) =>
          fill(phrases.inversion, { rarer: plainLevels[rarer], commoner: plainLevels[commoner] }),
        ),
    );
    const nearestFirst = reach.filter((each) => taken.has(each));
    const falling = nearestFirst.filter(([, point]) => points.fallsWhenRarer.includes(point));
    for (const [code, field, items, separator = phrases.comma] of [
      ["incomplete_levels", "levels", lacking],
      ["control_inversion", "ids", falling.map(([, point]) => points.ids[point])],
      ["level_inversion", "pairs", inversions, phrases.semicolon],
    ]) {
      if (items.length) notes.push(note(code, { [field]: joined(items, separator) }));
    }
    Object.assign(answer, {
      rule: points.selection.codes[ring],
      control_points: nearestFirst.map(([distance_m, point]) => ({
        id: points.ids[point],
        distance_m,
      })),
      levels,
      control_levels: control,
      notes,
    });
  };
}

// `refusal(key)` makes the error for a site that the tables cannot answer.
export function localAnswers(tables, study, refusal) {
  if (!tables)
    return () => {
      throw refusal("needsServer");
    };
  const { ellipsoid } = study;
  const { pool, phrases } = tables;
  const noteOrder = Object.keys(tables.sentences);
  const note = (code, values = {}) => {
    const [message, message_zh] = fill(tables.sentences[code], { ...tables.noteFields, ...values });
    return { code, message, message_zh };
  };
  const pick = tables.points && pointPicker(tables, study, note);
  const vs30At = tables.vs30 && rasterReader(tables.vs30);
  const holeDistances = distancesTo(ellipsoid, tables.boreholes);
  const hazardsAt =
    tables.geohazards && hazardPicker(tables.geohazards, study, tables.borderDeg, refusal);
  const centres = Object.fromEntries(
    Object.entries(tables.centres).map(([code, points]) => [code, distancesTo(ellipsoid, points)]),
  );

  function nearest(code, lon, lat) {
    const chords = centres[code](lon, lat);
    const point = chords.reduce((best, each, i) => (each < chords[best] ? i : best), 0);
    const km = (2 * ellipsoid.a * Math.asin(chords[point] / (2 * ellipsoid.a))) / 1000;
    return { point, name: tables.centres[code].names[point], km };
  }

  function groundsAt(lon, lat, hasClass, classKey) {
    let readsVs30 = tables.hasVs30 && (!classKey || tables.wantsVelocity);
    const parts = tables.zones.map(({ name, kinds }) => {
      const layer = study.layers.find((each) => each.name === name);
      const found = shapesAt(layer, lon, lat, tables.borderDeg).map((row) => kinds[row]);
      if (found.length && name === "site_zones") readsVs30 &&= tables.wantsVelocity;
      return [...new Set(found)].sort((a, b) => a - b).join(",") + (found.length > 1 ? "+" : "");
    });
    const town =
      tables.hasTowns && parts.some(Boolean) ? nearest("nearest_town_cells", lon, lat) : null;
    let kind = 0;
    if (readsVs30 && (tables.wantsVelocity || !hasClass)) {
      if (!vs30At) throw refusal(tables.wantsVelocity ? "needsServer" : "needsClass");
      kind = vs30At(lon, lat);
    }
    const row =
      tables.rows[tables.keys[[...parts, town?.point ?? "", String(kind), classKey].join(";")]];
    if (!row) throw refusal("onBorder");
    return { row, town };
  }

  function unpack(row, options) {
    const place = tables.choices.reduce((sum, [option, names]) => {
      const index = options[option] ? names.indexOf(options[option]) : names.length;
      return sum * (names.length + 1) + index;
    }, 0);
    const ground = Object.fromEntries(
      pool[row[place]].map((item, i) => [tables.fields[i], pool[item]]),
    );
    return { ...ground, notes: ground.notes.map((item) => pool[item]) };
  }

  function estimatedClass(answer, row, options) {
    const byClass = tables.choices[0][1].map((site_class) =>
      unpack(row, { ...options, site_class }),
    );
    const listed = (name) => {
      const texts = Object.keys(answer[name])
        .slice(0, 3)
        .map((level) => {
          const known = [answer, ...byClass].map((each) => each[name][level]).filter(Boolean);
          const most = (key) => Math.max(...known.map((values) => values[key]));
          return fill(phrases.worst, {
            level: study.plainLevels[level],
            pga_g: most("pga_g"),
            tg_s: most("tg_s"),
          });
        });
      return joined(texts, phrases.separator);
    };
    let worst = listed("levels");
    if (tables.comparesNational && Object.keys(answer.national).length) {
      worst = fill(phrases.nationally, { own: worst, national: listed("national") });
    }
    const how = phrases.how[answer.site_class_source];
    return note("site_class_estimated", { site_class: answer.site_class, how, worst });
  }

  return (lon, lat, options) => {
    const { ids, classKeys, classReachM } = tables.boreholes;
    const toHoles = holeDistances(lon, lat);
    const [hole] = [...toHoles.keys()]
      .filter((each) => toHoles[each] < classReachM && classKeys[each])
      .sort((a, b) => toHoles[a] - toHoles[b]);
    const { row, town } = groundsAt(lon, lat, Boolean(options.site_class), classKeys[hole] ?? "");
    const answer = { ...unpack(row, options), lon, lat };
    if (pick && answer.notes.some(({ code }) => code === "no_control")) pick(answer);
    if ("town" in answer) answer.town = answer.town && town ? town.name : null;
    const hasValues = Object.keys(answer.levels).length > 0;
    const notes = answer.notes
      .filter(({ code }) => hasValues || !tables.aboutValues.includes(code))
      .sort((a, b) => noteOrder.indexOf(a.code) - noteOrder.indexOf(b.code))
      .map((each) => {
        const { code } = each;
        if (code === "site_class_estimated") return estimatedClass(answer, row, options);
        if (!tables.namesNearest.includes(code)) return each;
        if (code === "class_from_borehole") {
          return note(code, {
            nearest: fill(phrases.borehole, { name: ids[hole], metres: toHoles[hole] }),
          });
        }
        return note(code, {
          nearest: centres[code] ? fill(phrases.nearest, nearest(code, lon, lat)) : "",
        });
      });
    answer.notes = [...new Map(notes.map((each) => [JSON.stringify(each), each])).values()];
    answer.status =
      tables.statuses.find((status) => notes.some(({ code }) => code === status)) ?? "ok";
    if (hazardsAt) {
      answer.geohazards = hazardsAt(lon, lat, toHoles, answer.status !== "outside_target_area");
    }
    return answer;
  };
}
