// Forms for the tables of a case. They are made from its schema, so a new key needs no code here.

import { control, fits, isOneLine } from "./controls.js";
import { edit, set } from "./editing.js";
import { button, select, TextInput } from "./inputs.js";
import { blank, converted, formsOf, kindFor, kindOf, nameOf, resolved } from "./schema.js";
import { freeName, keyOf, reveal, startsWith, store, update, valueAt } from "./store.js";
import { h } from "./vendor/preact.js";

const FEW_KEYS = 9;

/** @param {string[]} [only] The tables to show. Default: all. */
export function forms(only) {
  if (!store.case.tables)
    return h("aside", null, "Mend the file under Text, and its forms will appear here.");
  const { schema } = store.setup;
  const keys = only ?? keysOf(schema, []);
  return h(
    "aside",
    { "aria-label": "The keys of the case" },
    keys.map((key) => field(schema.properties?.[key] ?? {}, [key], key.replaceAll("_", " "))),
  );
}

/** Those of the schema, and any unknown ones that the file has. @param {Schema} schema @param {Path} path */
function keysOf(schema, path) {
  return [...new Set([...Object.keys(schema.properties ?? {}), ...Object.keys(valueAt(path) ?? {})])];
}

/** @param {Path} path */
function faults(path) {
  const own = store.case.problems.filter((each) => keyOf(each.path) === keyOf(path));
  return own.map((each) =>
    h("p", { class: "fault", id: `fault ${keyOf(path)}`.replace(/\s/g, "-") }, each.message),
  );
}

/** @param {Path} path */
function hasFault(path) {
  return store.case.problems.some((each) => startsWith(each.path, path));
}

/** @param {Schema} given @param {Path} path @param {string} label @param {View} [tools] @returns {View} */
function field(given, path, label, tools) {
  const schema = resolved(given);
  const value = valueAt(path);
  const forms = formsOf(schema);
  const form = { ...schema, ...(forms.find((each) => kindFor(each) === kindOf(value)) ?? forms[0]) };
  const isLine = !fits(form, value) || isOneLine(form);
  if (!isLine && forms.length === 1) return group(form, path, label, tools);

  const name = path.join(".");
  const [fault] = faults(path);
  const reform = (/** @type {string} */ chosen) =>
    set(path, converted(value, forms[forms.map(nameOf).indexOf(chosen)]));
  const about = {
    id: name,
    "aria-label": name,
    "aria-invalid": !!fault,
    "aria-describedby": fault?.props.id,
  };
  return h(
    "div",
    { key: keyOf(path), class: "field", "data-path": keyOf(path) },
    h(
      "div",
      { class: "row", title: schema.description },
      h("label", { for: name }, label),
      isLine ? control(form, path, about) : h("span", { class: "gap" }),
      h("span", { class: "unit" }, schema.unit),
      forms.length > 1 &&
        select(forms.map(nameOf), nameOf(form), reform, { "aria-label": `Form of ${name}` }),
      tools,
    ),
    faults(path),
    isLine || h("div", { class: "inner" }, contents({ ...form, unit: schema.unit }, path)),
    isLine && schema.description && h("p", { class: "hint" }, schema.description),
  );
}

/** @param {Schema} schema @param {Path} path @param {string} label @param {View} [tools] */
function group(schema, path, label, tools) {
  const key = keyOf(path);
  const open = store.unfolded.has(key);
  const isSet = valueAt(path) !== undefined;
  const onToggle = (/** @type {Value} */ event) => {
    store.unfolded[event.currentTarget.open ? "add" : "delete"](key);
    update();
  };
  const heading = h("summary", { class: hasFault(path) ? "faulty" : isSet ? "set" : "" }, label);
  const remove = button(`Remove ${label}`, () => set(path, undefined), {
    "aria-label": `Remove ${path.join(".")}`,
  });
  return h(
    "details",
    { key, open, onToggle, "data-path": key },
    heading,
    open &&
      h(
        "div",
        { class: "inner" },
        schema.description && h("p", { class: "about" }, schema.description),
        faults(path),
        contents(schema, path),
        isSet &&
          !(path.length === 1 && store.setup.schema.required?.includes(label)) &&
          h("div", { class: "row end" }, tools ?? remove),
      ),
  );
}

/** @param {Schema} schema @param {Path} path @returns {View} */
function contents(schema, path) {
  if (schema.type === "array") return items(schema, path);
  return schema.properties ? properties(schema, path) : entries(schema, path);
}

/** @param {Schema} schema @param {Path} path */
function properties(schema, path) {
  const keys = keysOf(schema, path);
  const isWhole = store.whole.has(keyOf(path));
  const matters = (/** @type {string} */ key) =>
    valueAt([...path, key]) !== undefined || schema.required?.includes(key) || hasFault([...path, key]);
  const lacks = (/** @type {string} */ key) =>
    hasFault([...path, key]) && valueAt([...path, key]) === undefined;
  const isBare = faults(path).length > 0 || keys.some(lacks) || !keys.some(matters);
  const shown = keys.length <= FEW_KEYS || isWhole || isBare ? keys : keys.filter(matters);
  // A table that is being filled in must not shrink under the user's hands.
  if (isBare) store.whole.add(keyOf(path));
  const toggle = () => {
    store.whole[isWhole ? "delete" : "add"](keyOf(path));
    update();
  };
  const own = (/** @type {string} */ key) => {
    const inner = schema.properties?.[key] ?? {};
    return ["mean", "std", "tests"].includes(key) ? { ...inner, unit: schema.unit } : inner;
  };
  return [
    shown.map((key) => field(own(key), [...path, key], key.replaceAll("_", " "))),
    keys.length > FEW_KEYS &&
      !isBare &&
      button(isWhole ? "Fewer keys" : "More keys", toggle, { class: "link" }),
  ];
}

/** @param {Schema} schema @param {Path} path */
function items(schema, path) {
  /** @type {Value[]} */
  const values = valueAt(path) ?? [];
  const item = { unit: schema.unit, ...resolved(schema.prefixItems?.[0] ?? schema.items ?? {}) };
  const isPolygon = path[0] === "regions" && path.length > 1;
  const rows = values.map((value, place) => {
    const own = [...path, place];
    const remove = () => (isPolygon ? edit({ action: "remove", path: own }) : set(own, undefined));
    const tools = button(isOneLine(item) ? "×" : `Remove ${place}`, remove, {
      "aria-label": `Remove ${own.join(".")}`,
    });
    return field(item, own, `${place} ${value?.material ?? value?.kind ?? ""}`, tools);
  });
  const add = () =>
    append([...path, values.length], isOneLine(item) ? (values.at(-1) ?? blank(item)) : blank(item));
  return [rows, button("Add", add, { "aria-label": `Add to ${path.join(".")}` })];
}

/** A table whose keys are the user's names. @param {Schema} schema @param {Path} path */
function entries(schema, path) {
  const given = typeof schema.additionalProperties === "object" ? schema.additionalProperties : {};
  const entry = { unit: schema.unit, ...given };
  const rows = Object.keys(valueAt(path) ?? {}).map((name) => {
    const own = [...path, name];
    const rename = (/** @type {string} */ text) => edit({ action: "rename", path: own, name: text.trim() });
    const tools = [
      isOneLine(resolved(entry)) || "Name",
      h(TextInput, {
        value: name,
        commit: rename,
        "aria-label": `Name of ${own.join(".")}`,
        title: "Rename",
      }),
      button("Remove", () => set(own, undefined), { "aria-label": `Remove ${own.join(".")}` }),
    ];
    return field(entry, own, name, tools);
  });
  const add = () => append([...path, freeName(String(path.at(-1)).replace(/s$/, ""), path)], blank(entry));
  return [rows, button("Add", add, { "aria-label": `Add to ${path.join(".")}` })];
}

/** @param {Path} path @param {Value} value */
async function append(path, value) {
  if (await set(path, value)) reveal(path, true);
}
