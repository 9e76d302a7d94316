// A plot of lines.

import { roundStep, ticks } from "./camera.js";
import { h } from "./vendor/preact.js";

const [WIDTH, LEFT, RIGHT, TOP, BOTTOM] = [860, 56, 16, 22, 36];

/**
 * @param {{name: string, points: Point[]}[]} lines Each is styled by its name.
 * @param {{x: string, y: string, height: number, logarithmic?: boolean}} axes
 */
export function chart(lines, { x, y, height, logarithmic }) {
  const scaled = logarithmic ? Math.log10 : Number;
  const points = lines.flatMap((each) => each.points);
  const [first, last] = [Math.min, Math.max].map((end) => end(...points.map((each) => scaled(each[0]))));
  const [low, high] = [Math.min, Math.max].map((end) => 1.05 * end(0, ...points.map((each) => each[1])));
  const across = (/** @type {number} */ value) =>
    LEFT + ((value - first) / (last - first || 1)) * (WIDTH - LEFT - RIGHT);
  const up = (/** @type {number} */ value) =>
    TOP + ((high - value) / (high - low || 1)) * (height - TOP - BOTTOM);
  return h(
    "svg",
    { class: "chart", viewBox: `0 0 ${WIDTH} ${height}`, role: "img", "aria-label": `${y} against ${x}` },
    ticks(first, last, logarithmic ? 1 : roundStep((last - first || 1) / 12)).map((value) => [
      h("line", { x1: across(value), x2: across(value), y1: TOP, y2: height - BOTTOM }),
      h("text", { x: across(value), y: height - BOTTOM + 14 }, logarithmic ? Number(`1e${value}`) : value),
    ]),
    ticks(low, high, roundStep((high - low || 1) / 6)).map((value) => [
      h("line", { x1: LEFT, x2: WIDTH - RIGHT, y1: up(value), y2: up(value) }),
      h("text", { x: LEFT - 6, y: up(value) + 4, class: "last" }, value),
    ]),
    lines.map(({ name, points }, place) => [
      h("polyline", { class: name, points: points.map(([a, b]) => [across(scaled(a)), up(b)]).join(" ") }),
      h("text", { x: WIDTH - RIGHT - 80 * place, y: 14, class: `last ${name}` }, name),
    ]),
    h("text", { x: (LEFT + WIDTH) / 2, y: height - 4 }, x),
    h("text", { x: LEFT, y: 14, class: "first" }, y),
  );
}
