// The levels' spectra as a plot.

import { say, word } from "./text.js";

const LONGEST_PERIOD_S = 6;

function svg(tag, attributes, ...children) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children.flat());
  return node;
}

// As `tianjin.spectrum`.
function spectrumOf({ pga_g, alpha_max, tg_s, gamma, t1_s }) {
  const overTg = Array.from({ length: 72 }, (_, step) => 70 ** (step / 71));
  const decay = overTg.map((ratio) => [ratio * tg_s, alpha_max / ratio ** gamma]);
  return [[0, pga_g], [Math.min(t1_s, tg_s), alpha_max], ...decay];
}

export function spectrumPlot(study, levels) {
  const [width, height, left, top, bottom, right] = [388, 200, 42, 8, 34, 8];
  const highest = Math.max(...Object.values(levels).map((values) => values.alpha_max));
  const step = [0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2].find((each) => highest / each <= 7);
  const steps = Math.floor(highest / step) + 1;
  const [across, up] = [width - left - right, height - top - bottom];
  const x = (seconds) => (across * seconds) / LONGEST_PERIOD_S;
  const y = (g) => up * (1 - g / (step * steps));
  const text = (at, anchor, words) => svg("text", { ...at, "text-anchor": anchor }, words);
  const rule = (d) => svg("path", { d, stroke: "#e3e7eb" });
  const upTo = (last) => [...Array(last + 1).keys()];

  const grid = [
    ...upTo(LONGEST_PERIOD_S).flatMap((s) => [
      rule(`M${x(s)} 0V${up}`),
      text({ x: x(s), y: up + 14 }, "middle", String(s)),
    ]),
    ...upTo(steps).flatMap((i) => [
      rule(`M0 ${y(i * step)}H${across}`),
      text({ x: -4, y: y(i * step) + 4 }, "end", (i * step).toFixed(step < 0.1 ? 2 : 1)),
    ]),
  ];
  const curves = Object.entries(levels).map(([level, values]) => {
    const [stroke, isDashed] = study.levelLines[level];
    const points = spectrumOf(values).map(([s, g]) => `${x(s).toFixed(2)},${y(g).toFixed(2)}`);
    const style = {
      fill: "none",
      stroke,
      "stroke-width": 1.6,
      "stroke-dasharray": isDashed ? "5 3" : "none",
    };
    return svg(
      "polyline",
      { points: points.join(" "), ...style },
      svg("title", {}, say(study.levels[level])),
    );
  });
  return svg(
    "svg",
    {
      id: "spectrum",
      viewBox: `${-left} ${-top} ${width} ${height}`,
      role: "img",
      "aria-label": say(study.spectrumTitle),
    },
    grid,
    svg("svg", { width: across, height: up }, curves),
    text({ x: across / 2, y: up + 29 }, "middle", word("period")),
    text({ transform: `translate(-32 ${up / 2}) rotate(-90)` }, "middle", word("acceleration")),
  );
}
