// The tab in which a section is drawn and described.

import { fit } from "./camera.js";
import { canvas } from "./canvas.js";
import { edit } from "./editing.js";
import { forms } from "./forms.js";
import { importDialog, takeDrawing } from "./importing.js";
import { button, checkbox, fileButton, numbersOf, select, TextInput } from "./inputs.js";
import { keyOf, store, update, valueAt } from "./store.js";
import { choose, finish, moving, place, selection, TOOLS } from "./tools.js";
import { h } from "./vendor/preact.js";

const SELECTING =
  "Drag a point, or double-click to add one. Keys: n and p pick a point, arrows move it, Delete removes it.";

function toolbar() {
  const tools = Object.keys(TOOLS).map((name) =>
    button(name, () => pick(name), { "aria-pressed": store.tool === name, title: TOOLS[name]?.help }),
  );
  const isRead = valueAt(["drawing"]) || valueAt(["mesh", "file"]);
  return h(
    "div",
    { class: "bar", role: "toolbar", "aria-label": "Drawing tools" },
    tools,
    h("span", { class: "gap" }),
    isRead &&
      button("Make editable", () => edit({ action: "make-editable" }), {
        title: "Copy the file's outlines into the case",
      }),
    fileButton("Import DXF", ".dxf", takeDrawing),
    checkbox("Snap", store.snapping, (snapping) => update({ snapping })),
    button("Fit", fit),
  );
}

/** The keyboard goes on to where the tool's points are typed. @param {string} name */
function pick(name) {
  choose(name);
  /** @type {HTMLElement | null} */ (
    document.querySelector(name === "Select" ? ".canvas svg" : "#typed")
  )?.focus();
}

/** @param {string} text */
function typePoint(text) {
  const [point, handle] = [/** @type {Point} */ (numbersOf(text)), selection()];
  if (!text.trim()) return;
  if (point.length !== 2 || !point.every(Number.isFinite)) {
    return update({ notice: { text: "Type x and y in metres, as in 12.5, 8", isError: true } });
  }
  return handle ? edit(moving(handle, point)) : place(point);
}

/** @param {KeyboardEvent & {currentTarget: HTMLInputElement}} event */
function onKeyDown(event) {
  if (event.key === "Enter" && !event.currentTarget.value) finish();
  if (event.key === "Escape") pick("Select");
}

function toolOptions() {
  const [tool, handle] = [TOOLS[store.tool], selection()];
  const materials = Object.keys(valueAt(["materials"]) ?? {});
  const value = handle ? (store.drag?.to ?? handle.at).join(", ") : "";
  const typed = {
    key: keyOf(store.selected),
    id: "typed",
    value,
    commit: typePoint,
    onKeyDown,
    disabled: !tool && !handle,
  };
  return h(
    "div",
    { class: "bar" },
    h("label", null, "x, y", h(TextInput, { ...typed, placeholder: store.cursor?.join(", ") })),
    ["Split", "Region"].includes(store.tool) &&
      h(
        "label",
        null,
        "Material",
        select([["", "a new one"], ...materials], store.material, (material) => update({ material })),
      ),
    store.tool === "Member" &&
      h(
        "label",
        null,
        "Kind",
        select(memberKinds(), store.memberKind, (memberKind) => update({ memberKind })),
      ),
    tool?.most === Infinity &&
      button("Finish", finish, { disabled: store.sketch.length < tool.least, title: "Enter" }),
    h(
      "span",
      { id: "help", class: "help", "aria-live": "polite" },
      tool?.help ?? (handle ? handle.path.join(".") : SELECTING),
    ),
  );
}

function memberKinds() {
  return store.setup.schema.$defs?.Member.properties?.kind.enum ?? [];
}

function readout() {
  const { safety, stale } = store;
  const found = safety && !safety.fault ? safety : null;
  const value = found?.fs?.toFixed(3) ?? (found?.surface === null && !found.quick ? "∞" : "–");
  const stage = !safety
    ? "Searching. The first time, the solvers are compiled."
    : found?.quick
      ? "quick search"
      : "";
  const isKnown = store.case.problems.length > 0 && !store.drag;
  return h(
    "div",
    { class: "readout", "data-state": stale ? "stale" : found?.quick ? "quick" : "settled" },
    h(
      "div",
      { class: "bar" },
      h(
        "output",
        { id: "fs", "aria-label": "Factor of safety", "aria-busy": stale || found?.quick },
        `Fs ${value}`,
      ),
      select(store.setup.methods, store.method, (method) => update({ method }), { "aria-label": "Method" }),
      h("span", null, found?.loading),
      h("span", { class: "help" }, stage),
      found?.verdicts.map((each) =>
        h(
          "span",
          { class: `verdict ${each.outcome.split(",")[0].replace(" ", "-")}` },
          `${each.criterion} ${each.value}, ${each.limit}: ${each.outcome}`,
        ),
      ),
    ),
    h(
      "div",
      { class: "notes" },
      safety?.fault && !isKnown && h("p", { class: "fault" }, safety.fault),
      found?.warnings.map((text) => h("p", { class: "warning" }, text)),
    ),
  );
}

export function sectionTab() {
  return [
    h("div", { class: "work" }, toolbar(), toolOptions(), canvas(), readout()),
    forms(),
    importDialog(),
  ];
}
