// Between metres and the pixels of the drawing.

import { store, update } from "./store.js";

const MARGIN = 60;

/** The least of 1, 2 and 5 times a power of ten that reaches a size. @param {number} size */
export function roundStep(size) {
  const power = 10 ** Math.floor(Math.log10(size));
  return tidy(power * ([1, 2, 5].find((factor) => factor * power >= size) ?? 10));
}

/** Without the noise of binary fractions. @param {number} value */
export function tidy(value) {
  return +value.toFixed(6);
}

/** @param {number} low @param {number} high @param {number} step */
export function ticks(low, high, step) {
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, place) =>
    tidy((first + place) * step),
  );
}

/** @returns {Camera} */
function fitted() {
  const points = store.case.scene.filter((each) => each.kind === "region").flatMap((each) => each.points);
  if (!points.length) return { centre: [30, 10], scale: 10 };
  const ends = [0, 1].map((axis) => points.map((point) => point[axis]).sort((a, b) => a - b));
  const [low, high] = [0, points.length - 1].map((place) => ends.map((each) => each[place]));
  const scales = [0, 1].map((axis) => (store.size[axis] - 2 * MARGIN) / (high[axis] - low[axis] || 1));
  return {
    centre: [(low[0] + high[0]) / 2, (low[1] + high[1]) / 2],
    scale: Math.max(Math.min(...scales), 1e-3),
  };
}

/** It stays as it is while the section changes. */
export function camera() {
  store.camera ??= fitted();
  return store.camera;
}

export function fit() {
  update({ camera: null });
}

/** @param {Point} point @returns {Point} */
export function toPixels([x, y]) {
  const { centre, scale } = camera();
  return [store.size[0] / 2 + (x - centre[0]) * scale, store.size[1] / 2 - (y - centre[1]) * scale];
}

/** @param {Point} pixel @returns {Point} */
export function toMetres([across, down]) {
  const { centre, scale } = camera();
  return [centre[0] + (across - store.size[0] / 2) / scale, centre[1] - (down - store.size[1] / 2) / scale];
}

/** Put a place under a pixel. @param {Point} place @param {Point} pixel @param {number} zoom */
export function look(place, pixel, zoom = 1) {
  const scale = Math.min(Math.max(camera().scale * zoom, 1e-3), 1e4);
  const [across, down] = [pixel[0] - store.size[0] / 2, pixel[1] - store.size[1] / 2];
  update({ camera: { centre: [place[0] - across / scale, place[1] + down / scale], scale } });
}

/** @param {number} factor */
export function zoom(factor) {
  look(camera().centre, [store.size[0] / 2, store.size[1] / 2], factor);
}

/** The grid that points snap to, in metres. */
export function gridStep() {
  return roundStep(4 / camera().scale);
}
