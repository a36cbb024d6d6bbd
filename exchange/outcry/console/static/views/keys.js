// The keyboard's shortcuts. One table binds them and lists them. None of them sends anything.

import { $, h } from "../dom.js";
import { MEASURES } from "./measures.js";

const shortcuts = (app) => [
  { keys: "↑ ↓ ← →", does: "Move about the chain, or a table" },
  { keys: "[ ]", does: "Previous or next expiry", run: (key) => app.expiries.step(key === "[" ? -1 : 1) },
  { keys: "g", does: "Prices or greeks in the chain", run: () => app.chain.turn() },
  { keys: "/", does: "Find a strike (50, 50p), a class or a symbol", run: () => $("#find input").focus() },
  { keys: "b s", does: "Buy or sell the series, or add it as a leg", run: (key) => app.ticket.take(key === "b" ? "buy" : "sell") },
  { keys: "t", does: "Go to the ticket, where ↑ and ↓ tick the price", run: () => app.ticket.focus() },
  { keys: "Enter", does: "Send the ticket, or explain the order in a table" },
  { keys: "r", does: "Go to the next auction's Respond button", run: nextResponse },
  { keys: "o f p", does: "Orders, fills, positions", run: (key) => app.blotter.show({ o: "orders", f: "fills", p: "positions" }[key]) },
  { keys: "Esc", does: "Close, and go back to the chain" },
  { keys: "?", does: "This list", run: () => $("#keys").showModal() },
];

function nextResponse() {
  const buttons = [...document.querySelectorAll("#cards .respond:not([hidden]) button:enabled")];
  buttons[(buttons.indexOf(document.activeElement) + 1) % buttons.length]?.focus();
}

export function bindKeys(app) {
  const table = shortcuts(app);
  for (const { keys, does } of table) {
    $("#keys dl").append(h("dt", {}, ...keys.split(" ").map((key) => h("kbd", {}, key))), h("dd", {}, does));
  }
  for (const { title, help } of Object.values(MEASURES)) $("#keys .words").append(h("dt", {}, title), h("dd", {}, help));
  $("#show-keys").onclick = () => $("#keys").showModal();
  addEventListener("keydown", (event) => {
    const { key, target } = event;
    if (event.ctrlKey || event.metaKey || $("dialog[open]")) return;
    if (key === "Escape") return app.story.close() || app.chain.focus();
    const shortcut = table.find((each) => each.run && each.keys.split(" ").includes(key));
    if (!shortcut || target.matches("input:not([type=radio], [type=checkbox]), select")) return;
    event.preventDefault();
    shortcut.run(key);
  });
  app.chain.focus();
}
