// Interruptions: a refusal or other news, and a question before something that cannot be undone.

import { $, h } from "../dom.js";
import { sentence } from "../terms.js";

const TOAST_MS = 7000;

export function toast(text) {
  const note = h("p", { onclick: () => note.remove() }, sentence(text));
  $("#toasts").append(note);
  setTimeout(() => note.remove(), TOAST_MS);
}

/** Resolves to the values of `fields`, which maps labels to inputs' properties, or to null if declined. */
export function ask({ title, text, action, fields = {}, tone = "danger" }) {
  const labels = Object.entries(fields).map(([label, input]) => h("label", {}, label, h("input", { required: true, ...input })));
  const back = h("button", { type: "button", autofocus: !labels.length, onclick: () => dialog.close() }, "Back");
  const form = h(
    "form", { method: "dialog" },
    h("h2", {}, title),
    h("p.muted", {}, text),
    h("div.fields", {}, ...labels),
    h("div.actions", {}, back, h(`button.primary.${tone}`, { value: "yes" }, action)),
  );
  const dialog = h("dialog", { ariaLabel: title }, form);
  document.body.append(dialog);
  dialog.showModal();
  return new Promise((resolve) => {
    dialog.onclose = () => {
      resolve(dialog.returnValue === "yes" ? Object.fromEntries(new FormData(form)) : null);
      dialog.remove();
    };
  });
}
