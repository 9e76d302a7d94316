// Small controls.

import { Component, h } from "./vendor/preact.js";

/** @type {typeof Component<{value: string, commit: (text: string) => unknown} & Record<string, Value>>} */
const Control = Component;

/** It keeps what is being typed until that is committed, whatever else the page redraws. */
export class TextInput extends Control {
  /** @type {string | null} */
  typed = null;
  /** @type {string | null} */
  sent = null;

  async commit() {
    const text = this.typed;
    if (text === null || text === this.sent) return;
    this.sent = text;
    // Text that was refused stays, to be corrected.
    if ((await this.props.commit(text)) !== null && this.typed === text) this.typed = null;
    this.sent = null;
    this.forceUpdate();
  }

  render() {
    const { value, commit: _, tag = "input", ...rest } = this.props;
    return h(tag, {
      spellcheck: false,
      autocomplete: "off",
      ...rest,
      value: this.typed ?? value,
      onInput: (/** @type {Value} */ event) => {
        this.typed = event.currentTarget.value;
      },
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
