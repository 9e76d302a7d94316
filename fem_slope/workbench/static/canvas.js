// The drawing of the section, under the mouse and the keyboard.

import { camera, fit, look, toMetres, zoom } from "./camera.js";
import { edit } from "./editing.js";
import { followSafety } from "./live.js";
import { drawn, grid, line, marks, sketch } from "./shapes.js";
import { distance, snapped } from "./snapping.js";
import { keyOf, reveal, store, update } from "./store.js";
import { choose, finish, handles, insert, moving, nudge, place, remove, selection } from "./tools.js";
import { h } from "./vendor/preact.js";

const [REACH, TREMOR] = [10, 3]; // pixels
/** @type {Record<string, number[]>} */
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };

/** @type {{pixel: Point, place: Point, handle?: Handle, shape?: Shape, moved: boolean} | null} */
let press = null;

/** @param {MouseEvent} event @returns {Point} */
function pixelOf(event) {
  const box = /** @type {Element} */ (event.currentTarget).getBoundingClientRect();
  return [event.clientX - box.left, event.clientY - box.top];
}

/** Of points that coincide, the selected one, or else the section's own. @param {Point} point */
function handleAt(point) {
  const gap = (/** @type {Handle} */ each) => distance(each.at, point) * camera().scale;
  const rank = (/** @type {Handle} */ each) =>
    gap(each) - (keyOf(each.path) === keyOf(store.selected) ? 1 : 0);
  return handles()
    .filter((each) => gap(each) <= REACH)
    .sort((a, b) => rank(a) - rank(b))[0];
}

/** @param {PointerEvent} event */
function onPointerDown(event) {
  if (event.button > 1) return;
  // A place that was being typed is for the point that is selected until now.
  /** @type {SVGElement} */ (event.currentTarget).focus();
  const pixel = pixelOf(event);
  const number = /** @type {Element} */ (event.target).closest("[data-shape]")?.getAttribute("data-shape");
  const handle = store.tool === "Select" && !event.button ? handleAt(toMetres(pixel)) : undefined;
  press = {
    pixel,
    place: toMetres(pixel),
    handle,
    shape: store.case.scene[Number(number ?? -1)],
    moved: false,
  };
  /** @type {Element} */ (event.currentTarget).setPointerCapture(event.pointerId);
  if (handle) update({ selected: handle.path });
}

/** @param {PointerEvent} event */
function onPointerMove(event) {
  const pixel = pixelOf(event);
  const cursor = snapped(toMetres(pixel), event.altKey, press?.handle?.at);
  if (press) press.moved ||= distance(pixel, press.pixel) > TREMOR;
  if (!press?.moved) return update({ cursor });
  if (!press.handle) return look(press.place, pixel);
  if (store.drag && !distance(store.drag.to, cursor)) return;
  update({ cursor, drag: { handle: press.handle, to: cursor } });
  followSafety(moving(press.handle, cursor));
}

/** @param {PointerEvent} event */
async function onPointerUp(event) {
  const [pressed, { drag }] = [press, store];
  press = null;
  if (drag) {
    await edit(moving(drag.handle, drag.to));
    endDrag();
  } else if (!pressed || pressed.moved || event.button) return;
  else if (store.tool !== "Select") place(snapped(pressed.place, event.altKey));
  else {
    const shape = pressed.handle?.shape ?? pressed.shape;
    update({ selected: pressed.handle?.path ?? null });
    if (shape) reveal(shape.kind === "region" ? ["materials", shape.label] : shape.path);
  }
}

function endDrag() {
  press = null;
  update({ drag: null });
  followSafety();
}

/** @param {MouseEvent} event */
function onDblClick(event) {
  const point = toMetres(pixelOf(event));
  if (store.tool !== "Select") finish();
  else if (!handleAt(point)) insert(snapped(point, event.altKey));
}

/** @param {WheelEvent} event */
function onWheel(event) {
  event.preventDefault();
  look(toMetres(pixelOf(event)), pixelOf(event), Math.exp(-Math.sign(event.deltaY) * 0.15));
}

/** @param {number} way */
function selectNext(way) {
  const all = handles();
  const place = all.findIndex((each) => keyOf(each.path) === keyOf(store.selected));
  update({
    tool: "Select",
    sketch: [],
    selected: all.at((place < 0 ? Math.min(way, 0) : place + way) % all.length)?.path ?? null,
  });
}

/** @param {KeyboardEvent} event */
function onKeyDown(event) {
  if (event.ctrlKey || event.metaKey || event.altKey) return;
  const [handle, steps] = [selection(), ARROWS[event.key]?.map((each) => each * (event.shiftKey ? 10 : 1))];
  const erase = () => (handle ? remove(handle) : update({ sketch: store.sketch.slice(0, -1) }));
  /** @type {Record<string, () => unknown>} */
  const keys = {
    n: () => selectNext(1),
    p: () => selectNext(-1),
    "+": () => zoom(1.25),
    "-": () => zoom(0.8),
    0: fit,
    Enter: finish,
    Escape: () => (store.drag ? endDrag() : choose("Select")),
    Delete: erase,
    Backspace: erase,
  };
  if (steps && handle) nudge(handle, steps);
  else if (steps)
    look(camera().centre, [store.size[0] / 2 - 40 * steps[0], store.size[1] / 2 + 40 * steps[1]]);
  else if (keys[event.key]) keys[event.key]();
  else return;
  event.preventDefault();
}

let measured = false;
const sizes = new ResizeObserver(([{ contentRect }]) => {
  if (!contentRect.width) return;
  update({ size: [contentRect.width, contentRect.height], camera: measured ? store.camera : null });
  measured = true;
});
const observe = (/** @type {Element | null} */ element) =>
  element ? sizes.observe(element) : sizes.disconnect();

export function canvas() {
  const { safety } = store;
  const listeners = { onPointerDown, onPointerMove, onPointerUp, onDblClick, onWheel, onKeyDown };
  return h(
    "div",
    { class: "canvas", ref: observe },
    h(
      "svg",
      {
        ...listeners,
        onPointerCancel: endDrag,
        onPointerLeave: () => update({ cursor: null }),
        class: store.tool === "Select" ? "" : "drawing",
        tabindex: 0,
        role: "application",
        "aria-label": "The section",
        "aria-describedby": "help",
      },
      grid(),
      store.case.scene.map(drawn),
      safety?.seepage && h("g", { class: "water" }, line(safety.seepage, "")),
      safety?.surface && line(safety.surface, store.stale && !store.drag ? "critical stale" : "critical"),
      marks(),
      sketch(),
    ),
  );
}
