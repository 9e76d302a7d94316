// The frame of the page, and its start.

import { call } from "./api.js";
import { ask, edit, watch } from "./editing.js";
import { takeDrawing } from "./importing.js";
import { button, TextInput } from "./inputs.js";
import { keepUp } from "./live.js";
import { motionTab, takeRecord } from "./motion.js";
import { runsTab } from "./runs.js";
import { sectionTab } from "./section.js";
import { keyOf, reveal, store, subscribe, update } from "./store.js";
import { h, render } from "./vendor/preact.js";

function textTab() {
  const commit = (/** @type {string} */ text, /** @type {string} */ replaces) =>
    edit({ action: "text", text, replaces });
  return h(TextInput, {
    tag: "textarea",
    eager: true,
    value: store.case.text,
    commit,
    "aria-label": "The case file",
    wrap: "off",
  });
}

/** @type {Record<string, () => View>} */
const TABS = { Section: sectionTab, Motion: motionTab, Runs: runsTab, Text: textTab };

function save() {
  document.activeElement?.dispatchEvent(new Event("change")); // what is being typed goes in too
  return ask("save");
}

function header() {
  const { name, saved, canUndo, canRedo } = store.case;
  const running = store.runs.filter((run) => run.status === "running").length;
  const tabs = Object.keys(TABS).map((tab) =>
    button(tab === "Runs" && running ? `Runs (${running})` : tab, () => update({ tab }), {
      "aria-current": store.tab === tab,
    }),
  );
  return h(
    "header",
    { class: "bar" },
    h("h1", null, name),
    h("nav", null, tabs),
    h("span", { class: "gap" }),
    h("span", { id: "saved", role: "status" }, saved ? "Saved" : "Not saved"),
    button("Undo", () => ask("undo"), { disabled: !canUndo, title: "Ctrl+Z" }),
    button("Redo", () => ask("redo"), { disabled: !canRedo, title: "Ctrl+Y" }),
    button("Save", save, { class: "main", title: "Ctrl+S" }),
  );
}

/** @param {Path} path */
function goTo(path) {
  if (!path.length || !store.case.tables) return update({ tab: "Text" });
  update({ tab: "Section" });
  reveal(path, true);
}

/** They lie below the work, so that the drawing does not jump under the mouse. */
function messages() {
  const { notice, case: open } = store;
  /** @param {string} kind @param {string} text @param {View} [more] */
  const message = (kind, text, more) =>
    h("div", { class: `bar ${kind}` }, h("span", { class: "gap" }, text), more);
  return h(
    "footer",
    { role: "alert" },
    store.offline &&
      message(
        "fault",
        "The workbench has stopped. Start it again with fem-slope open, and use the new address.",
      ),
    open.conflict &&
      message(
        "fault",
        open.conflict,
        button("Load the file, and keep my edits in a copy", () => ask("reload")),
      ),
    open.problems.map((each) =>
      message(
        "fault",
        each.message,
        button("Go there", () => goTo(each.path)),
      ),
    ),
    notice &&
      message(
        notice.isError ? "fault" : "warning",
        notice.text,
        button("Dismiss", () => update({ notice: null })),
      ),
  );
}

function draw() {
  document.title = `${store.case.saved ? "" : "• "}${store.case.name} – fem_slope`;
  render([header(), h("main", { key: store.tab }, TABS[store.tab]()), messages()], document.body);
}

addEventListener("keydown", (event) => {
  if (!event.ctrlKey && !event.metaKey) return;
  const key = event.key.toLowerCase();
  if (key === "s") save();
  else if (key === "z" || key === "y") ask(key === "y" || event.shiftKey ? "redo" : "undo");
  else return;
  event.preventDefault();
});
addEventListener("dragover", (event) => event.preventDefault());
addEventListener("drop", (event) => {
  const file = event.dataTransfer?.files[0];
  if (!file) return;
  event.preventDefault();
  (/\.dxf$/i.test(file.name) ? takeDrawing : takeRecord)(file);
});

[store.setup, store.case] = await Promise.all([call("setup"), call("state")]);
subscribe(draw);
subscribe(keepUp);
for (const table of ["materials", "motion"]) store.unfolded.add(keyOf([table]));
update({ tab: store.case.tables ? "Section" : "Text" });
watch();
