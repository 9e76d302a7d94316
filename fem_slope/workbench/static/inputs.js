// Small controls.

import { Component, h } from "./vendor/preact.js";

const PAUSE = 300;

/** @type {typeof Component<{value: string, commit: (text: string, replaces: string) => unknown} & Record<string, Value>>} */
const Control = Component;

/**
 * It keeps what is being typed until that is committed, whatever else the page redraws. An `eager` one
 * commits at each pause, and keeps text that is refused, which `commit` says by null, until Escape is pressed.
 */
export class TextInput extends Control {
  /** @type {string | null} */
  typed = null;
  /** The value that the typing began on. */
  start = "";
  /** @type {string | null} */
  sent = null;
  timer = 0;

  async commit() {
    const [text, start] = [this.typed, this.start];
    if (text === null || text === this.sent) return;
    this.sent = this.start = text;
    if ((await this.props.commit(text, start)) === null && this.props.eager) this.start = start;
    else if (this.typed === text) this.typed = null;
    this.sent = null;
    this.forceUpdate();
  }

  /** @param {Value} event */
  onInput(event) {
    if (this.typed === null) this.start = this.props.value;
    this.typed = event.currentTarget.value;
    clearTimeout(this.timer);
    if (this.props.eager) this.timer = setTimeout(() => this.commit(), PAUSE);
  }

  /** @param {KeyboardEvent} event */
  onKeyDown(event) {
    if (event.key === "Escape") {
      this.typed = null;
      this.forceUpdate();
    }
    // Until it is committed, the typing is the browser's to undo, and not the page's.
    if (this.typed !== null && /^[zy]$/i.test(event.key)) event.stopPropagation();
    this.props.onKeyDown?.(event);
  }

  render() {
    const { value, commit: _, eager: __, tag = "input", ...rest } = this.props;
    return h(tag, {
      spellcheck: false,
      autocomplete: "off",
      ...rest,
      value: this.typed ?? value,
      onInput: this.onInput.bind(this),
      onKeyDown: this.onKeyDown.bind(this),
      onChange: () => this.commit(),
    });
  }
}

/**
 * @param {(string | [string, string])[]} choices Each a value, or a value and its label.
 * @param {string} value @param {(value: string) => unknown} choose @param {Record<string, Value>} more
 */
export function select(choices, value, choose, more = {}) {
  const pairs = choices.map((each) => (typeof each === "string" ? [each, each] : each));
  if (!pairs.some(([each]) => each === value)) pairs.push([value, value]);
  return h(
    "select",
    { ...more, value, onChange: (/** @type {Value} */ event) => choose(event.currentTarget.value) },
    pairs.map(([each, label]) => h("option", { value: each }, label)),
  );
}

/** @param {string} label @param {() => unknown} act @param {Record<string, Value>} more */
export function button(label, act, more = {}) {
  return h("button", { type: "button", ...more, onClick: () => act() }, label);
}

/** @param {string} label @param {boolean} checked @param {(checked: boolean) => unknown} change */
export function checkbox(label, checked, change) {
  const onChange = (/** @type {Value} */ event) => change(event.currentTarget.checked);
  return h("label", null, h("input", { type: "checkbox", checked, onChange }), label);
}

/** @param {string} label @param {string} accept @param {(file: File) => unknown} take */
export function fileButton(label, accept, take) {
  const onChange = (/** @type {Value} */ { currentTarget }) => {
    if (currentTarget.files.length) take(currentTarget.files[0]);
    currentTarget.value = "";
  };
  return h("label", { class: "button" }, label, h("input", { type: "file", accept, onChange }));
}

/** A number if it is one; else the text, for the server to refuse in its own words. @param {string} text */
export function numberOf(text) {
  const plain = text.trim().replace(/(?<=\d)_(?=\d)/g, "");
  return /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(plain) && Number.isFinite(+plain)
    ? +plain
    : text.trim();
}

/** @param {string} text */
export function numbersOf(text) {
  return text
    .split(/[\s,;[\]]+/)
    .filter(Boolean)
    .map(numberOf);
}
