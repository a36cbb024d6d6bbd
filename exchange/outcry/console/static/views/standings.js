// The standings of a class or a club. They fill the window, so that a room can read them from a projector.

import { $, h, keyed, set, write } from "../dom.js";
import { cents, exactMoney, toneOf } from "../terms.js";

const [FEWEST_ROWS, ROWS_IN_COLUMN, MOST_COLUMNS] = [8, 15, 3];

/** `isWanted` opens them as soon as there are any. */
export function standingsView({ standings, link, member: own }, isWanted) {
  const [dialog, button, list] = [$("#standings"), $("#show-standings"), $("#standings ol")];
  button.onclick = () => dialog.showModal();
  const drawRows = keyed(list, (row) => row.member, ({ member }) => {
    const [place, name, state, profit] = [h("span.muted"), h("bdi", { title: member }), h("small.away"), h("b")];
    const draw = (row) => {
      write(place, row.rank);
      write(name, row.name);
      write(state, row.killed ? "stopped" : "");
      write(profit, exactMoney(cents(row.pnl), "+"), toneOf(Number(row.pnl)));
    };
    return { element: h(member === own ? "li.own" : "li", {}, place, name, state, profit), draw };
  });

  function draw() {
    const { rows } = standings;
    set(button, { hidden: !rows.length });
    if (isWanted && rows.length) {
      isWanted = false;
      dialog.showModal();
    }
    if (!dialog.open) return;
    const columns = Math.min(MOST_COLUMNS, Math.ceil(rows.length / ROWS_IN_COLUMN)) || 1;
    list.style.setProperty("--columns", columns);
    list.style.setProperty("--rows", Math.max(FEWEST_ROWS, Math.ceil(rows.length / columns)));
    drawRows(rows);
    const gap = standings.missing.length && `These figures leave out ${standings.missing.join(", ")}`;
    const problem = link.status === "lost" ? "Connection lost: these figures are stale" : gap;
    write($("header p", dialog), problem || "Profit after fees", problem ? "problem" : "muted");
  }
  return { draw, isOpen: () => dialog.open };
}
