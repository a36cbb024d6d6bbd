// The ticket's less usual instructions. They are folded away until wanted, and folding them clears them,
// so that nothing is sent unseen.

import { set } from "../dom.js";

export function instructionsEditor(element, onChange) {
  const inputs = [...element.querySelectorAll("input")];
  const [stop] = inputs;
  let stopIsFor = null; // the instrument

  function valueOf({ type, value, checked }) {
    if (type === "checkbox") return checked || undefined;
    return value.trim() === "" ? undefined : type === "number" ? Number(value) : value.trim();
  }

  function close() {
    element.open = false;
    for (const input of inputs) set(input, input.type === "checkbox" ? { checked: false } : { value: "" });
  }

  element.ontoggle = () => {
    if (!element.open) close();
    onChange();
  };

  return {
    close,

    /** As an order's fields. */
    get terms() {
      return element.open ? Object.fromEntries(inputs.map((input) => [input.name, valueOf(input)])) : {};
    },

    draw(isShown, instrument) {
      if (!isShown) close();
      set(element, { hidden: !isShown });
      if (stopIsFor !== instrument) stop.value = "";
      stopIsFor = instrument;
    },
  };
}
