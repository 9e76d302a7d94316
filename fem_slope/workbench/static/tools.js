// The drawing tools, and what can be done to a point that is selected.

import { gridStep, tidy } from "./camera.js";
import { edit, set } from "./editing.js";
import { distance } from "./snapping.js";
import { freeName, keyOf, reveal, store, update, valueAt } from "./store.js";

/** @typedef {{help: string, least: number, most: number, make: (points: Point[]) => unknown}} Tool */

/** Add an item, and go to what it still lacks. @param {Path} path @param {Value} value */
async function add(path, value) {
  const state = await set(path, value);
  const lack = state?.problems.find((each) => each.path[0] === path[0]);
  if (state) reveal(lack?.path ?? path, !!lack);
}

/** @param {string} table @param {Value} value */
function append(table, value) {
  return add([table, valueAt([table])?.length ?? 0], value);
}

/** @param {string} action @returns {Tool["make"]} */
function ground(action) {
  return (points) => edit({ action, points, material: store.material || null });
}

/** @param {string} help @param {number} least @param {number} most @param {Tool["make"]} make @returns {Tool} */
function tool(help, least, most, make) {
  return { help, least, most, make };
}

/** @type {Record<string, Tool | null>} */
export const TOOLS = {
  Select: null,
  Vertex: tool("Click by an edge or a line to add a vertex to it.", 1, 1, ([at]) => insert(at)),
  Split: tool(
    "Draw a line across the ground. What lies below it becomes a layer.",
    2,
    Infinity,
    ground("split"),
  ),
  Region: tool("Draw the corners of a region. It replaces what it covers.", 3, Infinity, ground("region")),
  Water: tool("Draw the water table from side to side.", 2, Infinity, (points) =>
    add(["water", "table"], points),
  ),
  Load: tool("Click the two ends of a pressure on the ground.", 2, 2, (ends) =>
    append("loads", { x: ends.map(([x]) => x).sort((a, b) => a - b) }),
  ),
  "Line load": tool("Click where the force acts.", 1, 1, ([at]) => append("line_loads", { at })),
  Member: tool("Click its head, and then its tip.", 2, 2, ([head, tip]) =>
    append("reinforcement", { kind: store.memberKind, head, tip }),
  ),
  Monitor: tool("Click a point whose motion is to be recorded.", 1, 1, ([at]) =>
    add(["monitors", freeName("monitor", ["monitors"])], at),
  ),
};

/** @param {string} name */
export function choose(name) {
  update({ tool: name, sketch: [], selected: null });
}

/** @param {Point} point */
export function place(point) {
  const last = store.sketch.at(-1);
  if (last && !distance(last, point)) return;
  if (store.tool === "Region" && last && !distance(store.sketch[0], point)) return finish();
  update({ sketch: [...store.sketch, point] });
  if (store.sketch.length === TOOLS[store.tool]?.most) finish();
}

export function finish() {
  const [chosen, points] = [TOOLS[store.tool], store.sketch];
  if (!chosen || points.length < chosen.least) return;
  choose("Select");
  /** @type {SVGElement | null} */ (document.querySelector(".canvas svg"))?.focus();
  chosen.make(points);
}

/** @param {Point} at */
export async function insert(at) {
  update({ selected: (await edit({ action: "insert", at }))?.focus ?? null });
}

/** Every point that can be moved. A vertex that regions share comes once. @returns {Handle[]} */
export function handles() {
  const all = store.case.scene.flatMap((shape) =>
    shape.handles.map((path, number) => {
      const at = shape.points[shape.kind === "load" && number ? shape.points.length - 1 : number];
      return { path, at, shape };
    }),
  );
  const unique = new Map();
  for (const each of all) {
    const key = each.shape.kind === "region" ? String(each.at) : keyOf(each.path);
    if (!unique.has(key) || keyOf(each.path) === keyOf(store.selected)) unique.set(key, each);
  }
  return [...unique.values()];
}

export function selection() {
  return handles().find((each) => keyOf(each.path) === keyOf(store.selected));
}

/** @param {Handle} handle @param {Point} to @returns {Change} */
export function moving({ path, shape }, to) {
  return shape.kind === "load" ? { action: "set", path, value: to[0] } : { action: "move", path, to };
}

/** By steps of the grid. @param {Handle} handle @param {number[]} steps */
export function nudge(handle, steps) {
  return edit(() => {
    const { at } = selection() ?? handle;
    return moving(handle, [tidy(at[0] + steps[0] * gridStep()), tidy(at[1] + steps[1] * gridStep())]);
  });
}

/** A vertex of a region or a line; or the whole of anything else. @param {Handle} handle */
export function remove({ path, shape }) {
  update({ selected: null });
  const isVertex = ["region", "water", "given", "boundary"].includes(shape.kind);
  return isVertex ? edit({ action: "remove", path }) : set(shape.path, undefined);
}
