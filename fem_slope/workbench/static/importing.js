// Take a section from a DXF drawing.

import { call, upload } from "./api.js";
import { fit } from "./camera.js";
import { attempt, edit } from "./editing.js";
import { button } from "./inputs.js";
import { store, update } from "./store.js";
import { h } from "./vendor/preact.js";

/** @param {File} chosen */
export function takeDrawing(chosen) {
  return attempt(async () => {
    const file = await upload("drawings", chosen, store.setup.maxUpload);
    update({ tab: "Section", notice: null, drawing: { file, layers: await call("layers", { file }) } });
  });
}

/** @param {SubmitEvent} event */
async function onSubmit(event) {
  event.preventDefault();
  const answers = new FormData(/** @type {HTMLFormElement} */ (event.currentTarget));
  const { file, layers } = /** @type {NonNullable<Store["drawing"]>} */ (store.drawing);
  const named = (/** @type {string} */ role) =>
    layers.filter((_, place) => answers.getAll("role")[place] === role).map((each) => each.name);
  const [soil, water] = [named("soil"), named("water table")];
  if (water.length > 1)
    return update({ notice: { text: "Only one layer can be the water table.", isError: true } });
  if (await edit({ action: "import", file, soil, water: water[0], units: answers.get("units") || null })) {
    close();
    fit();
  }
}

function close() {
  update({ drawing: null });
}

/** @param {HTMLDialogElement | null} dialog */
function show(dialog) {
  queueMicrotask(() => dialog?.showModal());
}

export function importDialog() {
  if (!store.drawing) return null;
  const options = (/** @type {string[]} */ names, /** @type {string} */ first) =>
    names.map((name) => h("option", { defaultSelected: name === first }, name));
  const units = store.setup.schema.$defs?.Drawing.properties?.units.enum ?? [];
  return h(
    "dialog",
    { ref: show, onClose: close, "aria-label": "Import a drawing" },
    h(
      "form",
      { onSubmit },
      h(
        "p",
        null,
        `The outlines of ${store.drawing.file} will replace the section. Each layer of soil is a material.`,
      ),
      store.drawing.layers.map(({ name, entities, closed }) =>
        h(
          "label",
          { class: "row" },
          h("span", { class: "gap" }, `${name} (${entities})`),
          h(
            "select",
            { name: "role" },
            options(["soil", "water table", "left out"], closed ? "soil" : "left out"),
          ),
        ),
      ),
      h(
        "label",
        { class: "row" },
        h("span", { class: "gap" }, "Units"),
        h("select", { name: "units" }, h("option", { value: "" }, "as the drawing says"), options(units, "")),
      ),
      store.notice?.isError && h("p", { class: "fault", role: "alert" }, store.notice.text),
      h(
        "div",
        { class: "row end" },
        button("Cancel", close),
        h("button", { type: "submit", class: "main" }, "Import"),
      ),
    ),
  );
}
