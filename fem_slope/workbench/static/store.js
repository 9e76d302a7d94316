// All that the page shows, and the one way to change it.

/** @type {Omit<Store, "setup" | "case">} */
const start = {
  tab: "Section",
  notice: null,
  offline: false,
  unfolded: new Set(),
  whole: new Set(),
  size: [800, 500],
  camera: null,
  tool: "Select",
  snapping: true,
  material: "",
  memberKind: "nail",
  sketch: [],
  cursor: null,
  selected: null,
  drag: null,
  drawing: null,
  method: "spencer",
  safety: null,
  stale: true,
  motion: null,
  direction: "horizontal",
  runs: [],
  command: "run",
  options: {},
  shown: [],
  differences: null,
};

/** `setup` and `case` arrive before the first drawing. */
export const store = /** @type {Store} */ (start);

/** @type {(() => void)[]} */
const listeners = [];

/** @param {() => void} listener */
export function subscribe(listener) {
  listeners.push(listener);
}

/** @param {Partial<Store>} changes */
export function update(changes = {}) {
  Object.assign(store, changes);
  for (const listener of listeners) listener();
}

/** @param {Path | null} path */
export function keyOf(path) {
  return JSON.stringify(path);
}

/** @param {Path} path @param {Path} start */
export function startsWith(path, start) {
  return start.every((step, place) => step === path[place]);
}

/** @param {Path} path @returns {Value} */
export function valueAt(path) {
  /** @type {Value} */
  let value = store.case.tables;
  for (const step of path) value = value && Object.hasOwn(value, step) ? value[step] : undefined;
  return value;
}

/** A name that a table of the case does not have yet. @param {string} stem @param {Path} table */
export function freeName(stem, table) {
  let number = 1;
  while (valueAt([...table, `${stem}-${number}`]) !== undefined) number++;
  return `${stem}-${number}`;
}

/** Unfold the form of a key, and bring it into sight. @param {Path} path @param {boolean} focus */
export function reveal(path, focus = false) {
  const ways = path.map((_, place) => keyOf(path.slice(0, place + 1)));
  for (const way of ways) store.unfolded.add(way);
  update();
  const forms = [...document.querySelectorAll("[data-path]")];
  const form = forms.findLast((each) => ways.includes(each.getAttribute("data-path") ?? ""));
  form?.scrollIntoView({ block: "nearest" });
  if (focus) /** @type {HTMLElement | null | undefined} */ (form?.querySelector("input, select"))?.focus();
}
