// The control for one value of the case.

import { edit, set } from "./editing.js";
import { numberOf, numbersOf, select, TextInput } from "./inputs.js";
import { kindFor, kindOf, tomlOf } from "./schema.js";
import { valueAt } from "./store.js";
import { h } from "./vendor/preact.js";

const NAMES_A_MATERIAL = ["material", "half_space"];

/** Whether a value has the form that its schema expects. @param {Schema} schema @param {Value} value */
export function fits(schema, value) {
  return Boolean(schema.type) && (value === undefined || kindOf(value) === kindFor(schema));
}

/** Whether it is typed on one line, as a point or a list of numbers is. @param {Schema} schema */
export function isOneLine(schema) {
  const numeric = (/** @type {Schema | undefined} */ each) =>
    ["number", "integer"].includes(each?.type ?? "");
  return kindFor(schema) === "scalar" || numeric(schema.prefixItems?.[0] ?? schema.items);
}

/** @param {Schema} schema @param {Path} path @param {Record<string, Value>} more */
export function control(schema, path, more) {
  const value = valueAt(path);
  const usual = schema.default === undefined ? "" : String(schema.default);
  /** @param {string} shown @param {(text: string) => unknown} commit */
  const input = (shown, commit) =>
    h(TextInput, {
      placeholder: usual,
      ...more,
      value: shown,
      commit: (/** @type {string} */ text) => (text.trim() ? commit(text) : set(path, undefined)),
    });

  if (!fits(schema, value)) return input(tomlOf(value), (text) => edit({ action: "set-toml", path, text }));
  if (schema.type === "array")
    return input(value?.join(", ") ?? "", (text) => setList(path, numbersOf(text)));
  const materials =
    NAMES_A_MATERIAL.includes(String(path.at(-1))) && Object.keys(valueAt(["materials"]) ?? {});
  const choices = schema.type === "boolean" ? ["true", "false"] : (schema.enum ?? materials);
  if (choices) {
    const chosen = (/** @type {string} */ text) => (schema.type === "boolean" ? text === "true" : text);
    const choose = (/** @type {string} */ text) => set(path, text ? chosen(text) : undefined);
    return select([["", usual && `(${usual})`], ...choices], String(value ?? ""), choose, more);
  }
  return input(String(value ?? ""), (text) => set(path, schema.type === "string" ? text : numberOf(text)));
}

/** A region's vertex takes its neighbours' with it. @param {Path} path @param {(number | string)[]} list */
function setList(path, list) {
  const isPoint = (/** @type {Value} */ each) => each?.length === 2 && each.every(Number.isFinite);
  const isVertex = path[0] === "regions" && isPoint(list) && isPoint(valueAt(path));
  return isVertex ? edit({ action: "move", path, to: list }) : set(path, list);
}
