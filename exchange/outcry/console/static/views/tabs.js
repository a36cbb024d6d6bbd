// A row of tabs, moved along by the arrow keys.

import { h, set, write } from "../dom.js";

/** `labels` maps each tab's name to its text. */
export function tabs(element, labels, onChange = () => {}) {
  const buttons = new Map();
  const control = {
    chosen: null,
    choose(name) {
      control.chosen = name;
      for (const [each, button] of buttons) set(button, { ariaSelected: String(each === name), tabIndex: each === name ? 0 : -1 });
    },
    open(name) {
      control.choose(name);
      onChange(name);
    },
    focus: () => buttons.get(control.chosen).focus(),
    tally: (name, number) => write(buttons.get(name).lastChild, number || ""),
    allow: (name, isAllowed) => set(buttons.get(name), { hidden: !isAllowed }),
  };
  for (const [name, label] of Object.entries(labels)) {
    buttons.set(name, h("button", { type: "button", role: "tab", onclick: () => control.open(name) }, label, h("span.tally")));
  }
  element.role = "tablist";
  element.append(...buttons.values());
  element.onkeydown = ({ key }) => {
    const names = [...buttons.keys()].filter((name) => !buttons.get(name).hidden);
    const step = { ArrowLeft: -1, ArrowRight: 1 }[key];
    if (!step) return;
    control.open(names.at((names.indexOf(control.chosen) + step) % names.length));
    control.focus();
  };
  control.choose(Object.keys(labels)[0]);
  return control;
}
