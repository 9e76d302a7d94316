// Read the JSON Schema of a case.

import { store } from "./store.js";

/** @param {Schema} schema @returns {Schema} */
export function resolved(schema) {
  const target = schema.$ref && store.setup.schema.$defs?.[schema.$ref.replace("#/$defs/", "")];
  return target ? { ...target, ...schema, $ref: undefined } : schema;
}

/** @param {Value} value */
export function kindOf(value) {
  return Array.isArray(value) ? "array" : typeof value === "object" ? "object" : "scalar";
}

/** @param {Schema} schema */
export function kindFor(schema) {
  return schema.type === "array" || schema.type === "object" ? schema.type : "scalar";
}

/** The forms that a key may take, one of each kind. @param {Schema} schema */
export function formsOf(schema) {
  const forms = (schema.oneOf ?? schema.anyOf ?? [schema]).map(resolved);
  return forms.filter((form, place) => forms.findIndex((each) => kindFor(each) === kindFor(form)) === place);
}

/** @param {Schema} form @returns {string} */
export function nameOf(form) {
  if (form.type === "object") return form.properties?.mean ? "random" : "table";
  return form.type === "array" ? "list" : form.type === "string" ? "name" : "number";
}

/** A value in another form, with what can be kept of it. @param {Value} value @param {Schema} form */
export function converted(value, form) {
  const plain = value !== undefined && kindOf(value) !== "scalar" ? Object.values(value)[0] : value;
  if (form.type === "array") return plain === undefined ? [0, 0] : [plain, plain];
  if (form.type !== "object") return kindOf(plain) === "scalar" ? plain : undefined;
  const [key, first] = Object.entries(form.properties ?? {})[0];
  return plain === undefined || kindFor(first) !== "scalar" ? {} : { [key]: plain };
}

/** What a new item starts as. @param {Schema} schema @returns {Value} */
export function blank(schema) {
  const [form] = formsOf(resolved(schema));
  if (form.prefixItems) return form.prefixItems.map(blank);
  if (form.type === "array") return Array.from({ length: form.minItems ?? 0 }, () => blank(form.items ?? {}));
  if (form.type === "object") return {};
  return form.enum?.[0] ?? (form.type === "string" ? "" : 0);
}

/** @param {Value} value @returns {string} */
export function tomlOf(value) {
  if (value === undefined) return "";
  if (Array.isArray(value)) return `[${value.map(tomlOf).join(", ")}]`;
  if (typeof value !== "object") return JSON.stringify(value);
  const pairs = Object.entries(value).map(([key, item]) => `${JSON.stringify(key)} = ${tomlOf(item)}`);
  return `{ ${pairs.join(", ")} }`;
}
