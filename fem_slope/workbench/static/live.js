// Keep the factor of safety and the motion up to date. A quick search follows each edit, and the full one
// takes its place when the edits pause.

import { call } from "./api.js";
import { attempt } from "./editing.js";
import { store, update } from "./store.js";

const PAUSE = 250;

/** Only the latest wish is kept while one is at work. @template T @param {(wish: T) => Promise<void>} work */
function latestOnly(work) {
  /** @type {T[]} */
  let waiting = [];
  let busy = false;
  return async (/** @type {T} */ wish) => {
    waiting = [wish];
    if (busy) return;
    busy = true;
    while (waiting.length) await attempt(() => work(/** @type {T} */ (waiting.pop())));
    busy = false;
  };
}

let edits = 0;

const settle = latestOnly(async (/** @type {number} */ number) => {
  if (number !== edits) return;
  const safety = await call("safety", { method: store.method });
  if (number === edits) update({ safety, stale: false });
});

const search = latestOnly(async (/** @type {{number: number, change?: Change}} */ { number, change }) => {
  const safety = await call("safety", { method: store.method, quick: true, change });
  update({ safety, stale: number !== edits });
  if (!change) setTimeout(() => settle(number), PAUSE);
});

/** `change` is that of a drag in progress. @param {Change} [change] */
export function followSafety(change) {
  search({ number: ++edits, change });
  update({ stale: true });
}

const measure = latestOnly(async () => {
  update({ motion: store.case.tables?.motion ? await call("motion") : null });
});

const seen = { safety: "", motion: -1 };

/** Call whenever the store has changed. */
export function keepUp() {
  const { revision } = store.case;
  if (seen.safety !== `${revision} ${store.method}`) {
    seen.safety = `${revision} ${store.method}`;
    followSafety();
  }
  if (store.tab === "Motion" && seen.motion !== revision) {
    seen.motion = revision;
    measure(null);
  }
}
