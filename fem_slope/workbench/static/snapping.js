// Draw a point to the nearest vertex, edge, alignment or node of the grid.

import { camera, gridStep, tidy } from "./camera.js";
import { store } from "./store.js";

const [VERTEX, EDGE, ALIGNED] = [9, 7, 4]; // pixels

/** @param {Point} first @param {Point} second */
export function distance(first, second) {
  return Math.hypot(first[0] - second[0], first[1] - second[1]);
}

/** @param {Point[]} candidates @param {Point} point @param {number} pixels */
function nearest(candidates, point, pixels) {
  const near = candidates.filter((each) => distance(each, point) * camera().scale <= pixels);
  return near.sort((a, b) => distance(a, point) - distance(b, point))[0];
}

/** The point of an edge beside another, with a round x or y. @param {Point[]} edge @param {Point} point */
function alongEdge([start, end], point) {
  const run = [end[0] - start[0], end[1] - start[1]];
  const foot = ((point[0] - start[0]) * run[0] + (point[1] - start[1]) * run[1]) / distance(start, end) ** 2;
  const axis = Math.abs(run[0]) >= Math.abs(run[1]) ? 0 : 1;
  const along = Math.min(Math.max((onGrid(start[axis] + foot * run[axis]) - start[axis]) / run[axis], 0), 1);
  return /** @type {Point} */ (start.map((value, each) => +(value + along * run[each]).toFixed(4)));
}

/** @param {number} value */
function onGrid(value) {
  return tidy(Math.round(value / gridStep()) * gridStep());
}

/** `moving` is where a dragged point came from. @param {Point} point @param {boolean} free @param {Point} [moving] */
export function snapped(point, free, moving) {
  if (free || !store.snapping) return /** @type {Point} */ (point.map((value) => +value.toFixed(3)));
  const stays = (/** @type {Point} */ each) => !moving || distance(each, moving) > 0;
  const shapes = store.case.scene.filter((shape) => shape.kind !== "load");
  const vertices = [...shapes.flatMap((shape) => shape.points), ...store.sketch];
  const edges = shapes
    .filter((shape) => shape.kind === "region")
    .flatMap(({ points }) => points.map((each, place) => [each, points[(place + 1) % points.length]]))
    .filter((edge) => edge.every(stays) && distance(edge[0], edge[1]) > 0);
  const aligned = (/** @type {number} */ value, /** @type {number} */ axis) =>
    nearest(
      vertices.map((each) => [each[axis], 0]),
      [value, 0],
      ALIGNED,
    )?.[0] ?? onGrid(value);
  return (
    nearest(vertices.filter(stays), point, VERTEX) ??
    nearest(
      edges.map((edge) => alongEdge(edge, point)),
      point,
      EDGE,
    ) ??
    point.map(aligned)
  );
}
