// The option chain. Only the rows in view exist as elements, so a class of any size costs the same to draw.

import { $, h, keyed, mark, set, write } from "../dom.js";
import { SECOND } from "../protocol.js";
import { seriesIn } from "../state/listing.js";
import { count, dayName, daysBetween, isBetterAway } from "../terms.js";
import { now } from "../wire/clock.js";

const ROW = 22; // pixels, as `--row` in the styles
const SPARE_ROWS = 4;
const FRESH = 1.5 * SECOND;
const NO_TOP = {};

const size = (edge) => ({ title: "Size", text: (top) => (top[`${edge}_qty`] ? count(top[`${edge}_qty`]) : ""), tone: () => "size" });
const ours = (edge, title, side) => ({
  title, side,
  text: (top) => top[edge] ?? (top === NO_TOP ? "" : "–"),
  tone: (top) => (top[edge] ? `price ${edge}` : "size"),
});
const national = (edge, title, side) => ({
  title, side,
  text: (top) => top[`national_${edge}`],
  tone: (top) => (isBetterAway(top, edge) ? "price away" : "price national"),
});
const LAST = {
  title: "Last",
  text: (top, sale, opening) => opening?.price ?? sale?.price,
  tone: (top, sale, opening) => (opening ? "expected" : sale && now() - sale.time < FRESH ? "last fresh" : "last"),
};
// A click on a bid sells there, and one on an ask buys.
const OURS = [size("bid"), ours("bid", "Bid", "sell"), ours("ask", "Ask", "buy"), size("ask")];
const NBBO = [national("bid", "Bid", "sell"), national("ask", "Ask", "buy")];
const COLUMNS = { C: [LAST, ...NBBO, ...OURS], P: [...OURS, ...NBBO, LAST] };

function heading() {
  const titles = (right) => h(`div.half.${right}`, {}, ...COLUMNS[right].map((column) => h("span", {}, column.title)));
  const [venue, nbbo] = [() => h("span.over-ours", {}, "Outcry"), () => h("span.over-nbbo", {}, "NBBO")];
  return [
    h("div.strike-row.groups", {},
      h("div.half.C", {}, h("b", {}, "Calls"), nbbo(), venue()), h("span"), h("div.half.P", {}, venue(), nbbo(), h("b", {}, "Puts"))),
    h("div.strike-row", {}, titles("C"), h("span.strike", {}, "Strike"), titles("P")),
  ];
}

export function chainView(app) {
  const { market } = app;
  const [grid, body] = [$("#chain"), $("#chain-rows")];
  let [drawnChain, drawnSeries] = [null, null];
  $("#chain-head").append(...heading());

  function expiryRow({ expiry }) {
    const days = daysBetween(market.class.date, expiry.date);
    const term = days === 0 ? "expires today" : days === 1 ? "1 day" : `${count(days)} days`;
    const title = h("b", {}, `${expiry.root} ${dayName(expiry.date)}`);
    return { element: h("div.expiry-row", {}, h("div", { role: "gridcell" }, title, `${term} · ${expiry.rows.length} strikes`)) };
  }

  function half(row, right) {
    const series = row[right];
    const close = Number(market.class.settings.close ?? NaN);
    const element = h(`div.half.${right}`, { role: "gridcell" });
    element.classList.toggle("itm", right === "C" ? row.strike < close : row.strike > close);
    if (!series) return { element, draw() {} };
    element.id = series;
    const cells = COLUMNS[right].map((column) => {
      const cell = element.appendChild(h("span"));
      cell.onclick = () => {
        market.choose(series);
        const price = cell.textContent; // the market may have moved since it was drawn
        if (column.side) app.ticket.take(column.side, /\d/.test(price) ? price : null);
      };
      return cell;
    });
    const draw = () => {
      const facts = [market.tops.get(series) ?? NO_TOP, market.lastSales.get(series), market.openings.get(series)];
      COLUMNS[right].forEach((column, at) => write(cells[at], column.text(...facts), column.tone(...facts)));
      mark(element, { "aria-selected": series === market.series });
    };
    return { element, draw };
  }

  function strikeRow(row) {
    const [calls, puts] = [half(row, "C"), half(row, "P")];
    const strike = h("span.strike", { role: "rowheader" }, row.strike.toFixed(Number.isInteger(row.strike * 4) ? 2 : 3));
    strike.classList.toggle("at-the-money", row === row.expiry.atTheMoney && market.class.settings.close != null);
    return { element: h("div.strike-row", {}, calls.element, strike, puts.element), draw: () => (calls.draw(), puts.draw()) };
  }

  const drawRows = keyed(body, (row) => row, (row) => {
    const view = row.strike === undefined ? expiryRow(row) : strikeRow(row);
    Object.assign(view.element, { role: "row", ariaRowIndex: row.index + 1 }).style.top = `${row.index * ROW}px`;
    return view;
  });

  /** Bring the chosen row into view: just, if it is next door, and otherwise with its expiry or its neighbours. */
  function reveal(row, isJump) {
    const [top, height] = [row.index * ROW, grid.clientHeight];
    const [above, below] = [grid.scrollTop - top, top + ROW - grid.scrollTop - height];
    if (isJump || Math.max(above, below) > 2 * ROW) grid.scrollTop = Math.max(row.expiry.index * ROW, top - ROW * Math.floor(height / ROW / 2));
    else if (above > 0) grid.scrollTop -= above;
    else if (below > 0) grid.scrollTop += below;
  }

  function draw() {
    const chain = market.class?.chain;
    const rows = chain?.rows ?? [];
    if (chain !== drawnChain) {
      body.style.height = `${rows.length * ROW}px`;
      mark(grid, { "aria-rowcount": rows.length });
    }
    if (market.series !== drawnSeries && market.cursor) reveal(market.cursor.row, chain !== drawnChain);
    [drawnChain, drawnSeries] = [chain, market.series];
    const first = Math.max(0, Math.floor(grid.scrollTop / ROW) - SPARE_ROWS);
    const shown = rows.slice(first, Math.ceil((grid.scrollTop + grid.clientHeight) / ROW) + SPARE_ROWS);
    drawRows(shown);
    market.onScreen = shown.flatMap((row) => [row.C, row.P]).filter(Boolean);
    mark(grid, { "aria-activedescendant": market.series ?? "" });
    const hint = app.isTrader ? "Click an ask to buy, a bid to sell" : "Click a series for its depth and chart";
    write($("#chain-hint"), market.openings.size ? "Prices in italics are expected openings" : hint);
    set($("#chain-panel"), { ariaBusy: String(!chain) });
  }

  grid.onscroll = draw;
  grid.onkeydown = (event) => {
    const { cursor } = market;
    const page = Math.floor(grid.clientHeight / ROW) - 1;
    const step = { ArrowUp: -1, ArrowDown: 1, PageUp: -page, PageDown: page, ArrowLeft: 0, ArrowRight: 0, Home: -Infinity, End: Infinity }[event.key];
    if (step === undefined || !cursor || event.altKey || event.metaKey) return;
    event.preventDefault();
    const { rows } = market.class.chain;
    const index = Math.max(1, Math.min(rows.length - 1, cursor.row.index + step));
    const row = rows[index].strike === undefined ? rows[index + Math.sign(step)] : rows[index];
    market.choose(seriesIn(row, { ArrowLeft: "C", ArrowRight: "P" }[event.key] ?? cursor.right));
  };

  return {
    draw,
    focus: () => grid.focus(),
    /** The expiry that the reader is in: the chosen series' while that is in view, or else the top row's. */
    expiry() {
      const rows = market.class?.chain.rows;
      return market.onScreen.includes(market.series) ? market.cursor?.row.expiry : rows?.[Math.ceil(grid.scrollTop / ROW)]?.expiry;
    },
    jumpTo(expiry) {
      market.choose(seriesIn(expiry.atTheMoney, market.cursor?.right));
      reveal(expiry.atTheMoney, true);
    },
  };
}
