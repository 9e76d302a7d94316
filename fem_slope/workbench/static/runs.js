// The tab of the longer jobs and their reports.

import { call } from "./api.js";
import { ask, attempt } from "./editing.js";
import { button, checkbox, numberOf, select, TextInput } from "./inputs.js";
import { store, update } from "./store.js";
import { h } from "./vendor/preact.js";

async function start() {
  const state = await ask("run", () => ({
    revision: store.case.revision,
    command: store.command,
    options: store.options,
  }));
  if (state?.started) show([state.started]);
}

/** @param {string[]} shown */
async function show(shown) {
  update({ shown, differences: null });
  if (shown.length < 2) return;
  const differences = await attempt(() => call("differences", { first: shown[0], second: shown[1] }));
  if (store.shown === shown) update({ differences });
}

/** @param {string} name */
function saveAsWord(name) {
  update({ notice: { text: "Writing the Word file …", isError: false } });
  return attempt(async () => {
    await call("word", { name });
    Object.assign(document.createElement("a"), {
      href: `runs/${encodeURIComponent(name)}/report.docx`,
      download: "",
    }).click();
    update({ notice: null });
  });
}

/** @param {Command["options"][number]} option */
function optionInput({ name, kind, choices }) {
  const value = store.options[name];
  const give = (/** @type {Value} */ given) =>
    update({ options: { ...store.options, [name]: given || undefined } });
  if (kind === "flag") return checkbox(name, !!value, give);
  const input =
    kind === "choice"
      ? select([["", "(default)"], ...choices], value ?? "", give)
      : h(TextInput, {
          value: String(value ?? ""),
          commit: (/** @type {string} */ text) => give(numberOf(text)),
        });
  return h("label", { class: "row" }, h("span", { class: "gap" }, name), input);
}

function launcher() {
  const { commands } = store.setup;
  const choices = commands.map((each) => /** @type {[string, string]} */ ([each.name, each.title]));
  return h(
    "div",
    { class: "launcher" },
    select(choices, store.command, (command) => update({ command, options: {} }), {
      "aria-label": "Analysis",
    }),
    commands.find((each) => each.name === store.command)?.options.map(optionInput),
    button("Save and run", start, { class: "main", disabled: store.case.problems.length > 0 }),
  );
}

/** @param {Run} run */
function entry({ name, title, command, status, message, share }) {
  const [first] = store.shown;
  const address = `runs/${encodeURIComponent(name)}/report.html`;
  return h(
    "li",
    { key: name, class: store.shown.includes(name) ? "shown" : "", "data-status": status },
    h("div", { class: "row" }, h("strong", { class: "gap" }, title), status),
    status === "running" &&
      h("progress", { "aria-label": title, ...(share ? { value: share } : { key: "unknown" }) }),
    message && h("p", { class: status === "failed" ? "fault" : "help" }, message),
    h("code", { title: "Repeats this run, from the case's folder" }, command),
    h(
      "div",
      { class: "row" },
      status === "running" && button("Cancel", () => attempt(() => call("cancel", { name }))),
      status === "done" && [
        button("Show", () => show([name])),
        button("Beside", () => show([first, name]), {
          disabled: !first || first === name,
          title: "Set it beside the one that is shown",
        }),
        h(
          "a",
          {
            class: "button",
            href: address,
            target: "_blank",
            rel: "noopener",
            title: "In a tab of its own, to print",
          },
          "Open",
        ),
        button("Word", () => saveAsWord(name)),
      ],
    ),
  );
}

/** @param {string} name */
function report(name) {
  const run = store.runs.find((each) => each.name === name);
  if (run?.status !== "done") {
    const ended = run && run.status !== "running";
    return h("p", { class: "empty" }, ended ? `${run.title} has no report.` : "The report will open here.");
  }
  const src = `runs/${encodeURIComponent(name)}/report.html`;
  const frame = h("iframe", { src, title: `Report of ${run.title}`, sandbox: "allow-scripts" });
  return h("div", { key: name, class: "report" }, h("strong", null, run.title), frame);
}

function differences() {
  if (!store.differences) return null;
  const lines = store.differences.map(
    ([key, left, right]) => `${key}: ${left} on the left, ${right} on the right`,
  );
  return h(
    "pre",
    { class: "differences", tabindex: 0 },
    lines.join("\n") || "The two runs had the same inputs.",
  );
}

export function runsTab() {
  return [
    h("aside", { class: "runs", "aria-label": "Runs" }, launcher(), h("ul", null, store.runs.map(entry))),
    h(
      "div",
      { class: "work" },
      differences(),
      h(
        "div",
        { class: "reports" },
        store.shown.length
          ? store.shown.map(report)
          : h("p", { class: "empty" }, "Start a run, or show an earlier one."),
      ),
    ),
  ];
}
