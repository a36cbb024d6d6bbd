// A scrolling table that is redrawn in place.

import { h, keyed, set, write } from "../dom.js";
import { count } from "../terms.js";

const MOST_ROWS = 200;
const AIMING_MS = 1500;

/**
 * A column is `{title, text(item), tone?(item), help?, numeric?, wide?, spare?, extra?}`, or `{buttons}` with each
 * `{label, press(item), when?(item), tone?}`. `open(item)` is what a click or Enter on a row does.
 * The `wide` column takes up the slack, a `spare` one goes when there is little room, and an `extra` one on a phone.
 */
export function table({ name, columns, key, open, empty, tone }) {
  const shape = (column) => [column.numeric && "num", ...["wide", "spare", "extra"].filter((each) => column[each])].filter(Boolean).join(" ");
  const head = h("tr", {}, ...columns.map((column) => h("th", { className: shape(column), title: column.help ?? "" }, column.title ?? "")));
  const [body, note] = [h("tbody"), h("p.empty")];
  const element = h("div.scroll", {}, h("table", { ariaLabel: name }, h("thead", {}, head), body), note);

  function cell(column, current) {
    const td = h("td");
    if (!column.buttons) {
      const draw = (item) => {
        write(td, column.text(item), `${shape(column)} ${column.tone?.(item) ?? ""}`);
        if (!column.numeric) set(td, { title: td.textContent }); // it may be cut short
      };
      return { td, draw };
    }
    const buttons = column.buttons.map(({ label, press, tone = "" }) =>
      h("button", { className: tone, onclick: () => press(current()) }, label));
    td.className = "buttons";
    td.append(...buttons);
    return { td, draw: (item) => buttons.forEach((button, at) => set(button, { hidden: !(column.buttons[at].when?.(item) ?? true) })) };
  }

  function row(current) {
    const cells = columns.map((column) => cell(column, () => current));
    const tr = h("tr", {}, ...cells.map((each) => each.td));
    if (open) {
      tr.tabIndex = -1;
      tr.addEventListener("click", ({ target }) => target.closest("button") || open(current));
      tr.addEventListener("keydown", ({ key, target }) => key === "Enter" && target === tr && open(current));
    }
    const draw = (item) => {
      current = item;
      set(tr, { className: tone?.(item) ?? "" });
      for (const each of cells) each.draw(item);
    };
    return { element: tr, draw };
  }

  const drawRows = keyed(body, key, row);
  // Rows keep their places while the pointer is closing on a button, or a click could cancel the wrong order.
  let [shown, aimedAt] = [[], -Infinity];
  body.onpointermove = ({ target, timeStamp, movementX, movementY }) => {
    if (movementX || movementY) aimedAt = target.closest(".buttons") ? timeStamp : -Infinity;
  };
  function steady(items) {
    if (performance.now() - aimedAt > AIMING_MS) return items.slice(0, MOST_ROWS);
    const current = new Map(items.map((item) => [key(item), item]));
    return shown.map((item) => current.get(key(item)) ?? item);
  }

  element.tabIndex = 0;
  element.onkeydown = (event) => {
    const direction = { ArrowDown: "nextSibling", ArrowUp: "previousSibling" }[event.key];
    if (!direction || !open) return;
    event.preventDefault();
    (event.target === element ? body.firstChild : event.target.closest("tr")[direction])?.focus();
  };

  return {
    element,
    focus: () => ((open && body.firstChild) || element).focus(),
    draw(items) {
      const hadFocus = body.contains(document.activeElement);
      set(head, { hidden: !items.length && !shown.length });
      drawRows((shown = steady(items)));
      if (hadFocus && !body.contains(document.activeElement)) element.focus();
      write(note, !items.length ? empty : items.length > MOST_ROWS ? `and ${count(items.length - MOST_ROWS)} more` : "");
    },
  };
}

/** Show one of several tables, by the tab that is chosen. `items` gives each one's rows. */
export function drawChosen(chooser, tables, items) {
  for (const name in tables) set(tables[name].element, { hidden: name !== chooser.chosen });
  tables[chooser.chosen].draw(items[chooser.chosen]());
}
