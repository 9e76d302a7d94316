// Ask the server to change the case. Requests go one at a time, in the order in which they were made.

import { call } from "./api.js";
import { reveal, store, update } from "./store.js";

/** @type {Promise<unknown>} */
let queue = Promise.resolve();

/** Run a task, and show what goes wrong. @template T @param {() => Promise<T>} task */
export async function attempt(task) {
  try {
    return await task();
  } catch (error) {
    if (error instanceof TypeError) update({ offline: true });
    else update({ notice: { text: /** @type {Error} */ (error).message, isError: true } });
    return null;
  }
}

/** @template T @param {() => Promise<T>} task */
function inTurn(task) {
  const turn = queue.then(() => attempt(task));
  queue = turn;
  return turn;
}

/** @param {string} name @param {() => object} given @returns {Promise<CaseState | null>} */
export function ask(name, given = () => ({})) {
  return inTurn(async () => {
    /** @type {CaseState} */
    const state = await call(name, given());
    const notice = state.notes?.length ? { text: state.notes.join(" "), isError: false } : null;
    update({ case: state, notice });
    return state;
  });
}

/** A function is asked for its change once the earlier ones are made. @param {Change | (() => Change)} change */
export async function edit(change) {
  const state = await ask("edit", () => ({
    revision: store.case.revision,
    change: typeof change === "function" ? change() : change,
  }));
  if (state?.focus && state.focus[0] === "materials") reveal(state.focus);
  return state;
}

/** Undefined removes the key. @param {Path} path @param {Value} value */
export function set(path, value) {
  return edit({ action: "set", path, value });
}

/** Follow the jobs, and changes from the disk or from another tab. */
export async function watch() {
  await inTurn(async () => {
    const { runs, ...status } = await call("status");
    const same = status.revision === store.case.revision;
    update({ runs, offline: false, case: same ? { ...store.case, ...status } : await call("state") });
  });
  setTimeout(watch, store.runs.some((run) => run.status === "running") ? 400 : 1000);
}
