// The elements of the drawing.

import { camera, roundStep, ticks, toMetres, toPixels } from "./camera.js";
import { distance } from "./snapping.js";
import { keyOf, store } from "./store.js";
import { handles } from "./tools.js";
import { h } from "./vendor/preact.js";

const [LOAD_HEIGHT, ARROW] = [18, 40]; // pixels

/** @param {Point[]} points @param {string} kind */
export function line(points, kind) {
  return h("polyline", { class: kind, points: points.map(toPixels).join(" ") });
}

/** @param {string} text @param {Point} pixel @param {string} kind */
function label(text, [x, y], kind = "label") {
  return text && h("text", { x, y, class: kind }, text);
}

export function grid() {
  const [[left, top], [right, bottom]] = [toMetres([0, 0]), toMetres(store.size)];
  const step = roundStep(70 / camera().scale);
  return h(
    "g",
    { class: "grid" },
    ticks(left, right, step).map((x) => [
      line(
        [
          [x, top],
          [x, bottom],
        ],
        "",
      ),
      label(String(x), [toPixels([x, 0])[0] + 3, store.size[1] - 5], ""),
    ]),
    ticks(bottom, top, step).map((y) => [
      line(
        [
          [left, y],
          [right, y],
        ],
        "",
      ),
      label(String(y), [3, toPixels([0, y])[1] - 3], ""),
    ]),
  );
}

/** Where a point of a shape is, with any drag in progress. @param {Shape} shape @param {Point} point @returns {Point} */
function dragged(shape, point) {
  if (!store.drag || distance(point, store.drag.handle.at) > 0) return point;
  const { handle, to } = store.drag;
  const isShared = handle.shape.kind === "region" && ["region", "monitor"].includes(shape.kind);
  if (!isShared && keyOf(shape.path) !== keyOf(handle.shape.path)) return point;
  return shape.kind === "load" ? [to[0], point[1]] : to;
}

/** The middle of the highest piece of a polygon, on an upright through its right part. @param {Point[]} pixels */
function labelPlace(pixels) {
  const across = pixels.map(([x]) => x).sort((a, b) => a - b);
  const x = 0.2 * across[0] + 0.8 * across[across.length - 1];
  const crossings = pixels.flatMap(([x0, y0], place) => {
    const [x1, y1] = pixels[(place + 1) % pixels.length];
    return x0 < x !== x1 < x ? [y0 + ((y1 - y0) * (x - x0)) / (x1 - x0)] : [];
  });
  const [top = 0, bottom = 0] = crossings.sort((a, b) => a - b);
  return /** @type {Point} */ ([x, (top + bottom) / 2 + 4]);
}

/** @param {Shape} shape @param {number} number */
export function drawn(shape, number) {
  const points = shape.points.map((point) => dragged(shape, point));
  const pixels = points.map(toPixels);
  const [x, y] = pixels[0];
  const group = (/** @type {View[]} */ ...parts) =>
    h("g", { class: shape.kind, "data-shape": number }, ...parts);
  switch (shape.kind) {
    case "region":
      return group(
        h("polygon", { points: pixels.join(" "), fill: shape.colour }),
        label(shape.label, labelPlace(pixels)),
      );
    case "load": {
      const top = pixels.map(([across, down]) => [across, down - LOAD_HEIGHT]).reverse();
      const middle = /** @type {Point} */ ([(x + top[0][0]) / 2, Math.min(y - LOAD_HEIGHT, top[0][1]) - 4]);
      return group(h("polygon", { points: [...pixels, ...top].join(" ") }), label(shape.label, middle));
    }
    case "force": {
      const [right, up] = shape.force ?? [0, -1];
      const size = ARROW / (Math.hypot(right, up) || 1);
      const tail = /** @type {Point} */ ([x - right * size, y + up * size]);
      return group(
        h("polyline", { points: `${tail} ${x},${y}` }),
        label(shape.label, [tail[0], tail[1] - 4]),
      );
    }
    case "monitor":
      return group(h("circle", { cx: x, cy: y, r: 8 }), label(shape.label, [x, y - 13]));
    default:
      return group(line(points, ""), label(shape.label, [x + 50, y - 6]));
  }
}

export function marks() {
  return handles().map(({ shape, at, path }) => {
    const [cx, cy] = toPixels(dragged(shape, at));
    const isSelected = keyOf(path) === keyOf(store.selected);
    return h("circle", {
      cx,
      cy,
      r: isSelected ? 6 : 4,
      class: `handle ${shape.kind} ${isSelected ? "selected" : ""}`,
    });
  });
}

/** What a tool has drawn so far. */
export function sketch() {
  const points = [...store.sketch, ...(store.cursor && store.tool !== "Select" ? [store.cursor] : [])];
  const dots = points.map(toPixels).map(([cx, cy]) => h("circle", { cx, cy, r: 4 }));
  return h("g", { class: "sketch" }, line(points, ""), dots);
}
