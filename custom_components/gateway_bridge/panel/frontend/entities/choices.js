/** A row of buttons, of which one is chosen. */

import { fill, h } from "../shared/dom.js";

export class Choices {
  #onChoose;
  /** @type {Map<string, HTMLElement>} */
  #buttons = new Map();

  /**
   * @param {string} label The group's name for a screen reader.
   * @param {(value: string) => void} onChoose
   */
  constructor(label, onChoose) {
    this.#onChoose = onChoose;
    this.element = h("div", { class: "choices", role: "group", "aria-label": label });
  }

  /**
   * The buttons are kept while their values are, and so is the keyboard's focus.
   * @param {[value: string, label: string][]} options
   * @param {string | null} chosen
   */
  update(options, chosen) {
    const values = options.map(([value]) => value);
    if (values.join() !== [...this.#buttons.keys()].join()) {
      this.#buttons = new Map(
        values.map((value) => [
          value,
          h("button", { type: "button", "@click": () => this.#onChoose(value) }),
        ]),
      );
      fill(this.element, [...this.#buttons.values()]);
    }
    for (const [value, textContent] of options) {
      const ariaPressed = String(value === chosen);
      Object.assign(this.#buttons.get(value) ?? {}, { textContent, ariaPressed });
    }
  }
}
