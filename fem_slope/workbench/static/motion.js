// The tab of the earthquake: take a record, and see the motion as it is applied.

import { upload } from "./api.js";
import { chart } from "./chart.js";
import { attempt, set } from "./editing.js";
import { forms } from "./forms.js";
import { fileButton, select } from "./inputs.js";
import { reveal, store, update, valueAt } from "./store.js";
import { h } from "./vendor/preact.js";

/** @param {File} chosen */
export function takeRecord(chosen) {
  return attempt(async () => {
    const path = ["motion", store.direction];
    // As a table, its form has room for the units and the step that a plain file may lack.
    if (!(await set(path, { file: await upload("records", chosen, store.setup.maxUpload) }))) return;
    const [pga, vertical] = [valueAt(["motion", "pga"]), valueAt(["motion", "vertical"])];
    const kept = [
      pga && `motion.pga scales it to ${pga} g`,
      typeof vertical === "string" && `the vertical record is still ${vertical}`,
    ];
    const text = `${chosen.name} is copied beside the case. Check the rest: ${kept.filter(Boolean).join(", and ")}.`;
    update({ tab: "Motion", notice: kept.some(Boolean) ? { text, isError: false } : null });
    reveal(path);
  });
}

/** @param {string} name @param {Spectrum} spectrum */
function curve(name, { period, acceleration }) {
  return { name, points: period.map((each, place) => /** @type {Point} */ ([each, acceleration[place]])) };
}

/** @param {Motion} motion */
function plots({ components, target, description, warnings }) {
  const spectra = [
    ...components.map((each) => curve(each.name, each.spectrum)),
    ...(target ? [curve("target", target)] : []),
  ];
  return [
    warnings.map((text) => h("p", { class: "warning" }, text)),
    h("p", null, description.join(" ")),
    components.map(({ name, trace, pga, arias }) => {
      const y = `Acceleration (g): peak ${pga.toPrecision(3)} g, Arias intensity ${arias.toPrecision(3)} m/s`;
      return chart([{ name, points: trace }], { x: "Time (s)", y, height: 150 });
    }),
    chart(spectra, {
      x: "Period (s)",
      y: "Spectral acceleration (g), 5 % damped",
      height: 210,
      logarithmic: true,
    }),
  ];
}

export function motionTab() {
  const { motion } = store;
  const directions = select(["horizontal", "vertical"], store.direction, (direction) =>
    update({ direction }),
  );
  return [
    h(
      "div",
      { class: "work scrolls" },
      h(
        "div",
        { class: "bar drop" },
        "Drop a record anywhere on this page, or",
        fileButton("Choose a record", "", takeRecord),
        h("label", null, "It is the", directions),
      ),
      motion?.fault ? h("p", { class: "fault", role: "alert" }, motion.fault) : motion && plots(motion),
    ),
    forms(["motion", "spectrum", "dynamics", "hazard"]),
  ];
}
