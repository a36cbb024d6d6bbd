// The option chain. Only the rows in view exist as elements, so a class of any size costs the same to draw.

import { $, h, keyed, mark, set, write } from "../dom.js";
import { SECOND } from "../protocol.js";
import { seriesIn } from "../state/listing.js";
import { count, dayName, daysBetween, isBetterAway } from "../terms.js";
import { now } from "../wire/clock.js";
import { MEASURES } from "./measures.js";
import { tabs } from "./tabs.js";

const ROW = 22; // pixels, as `--row` in the styles
const SPARE_ROWS = 4;
const FRESH = 1.5 * SECOND;
const NO_TOP = {};

// A column's `text` and `tone` are given what is known of a series. An `extra` column is left out on a phone.
const size = (edge) => ({
  title: "Size", extra: true, help: `The contracts at our ${edge}.`,
  text: ({ top }) => (top[`${edge}_qty`] ? count(top[`${edge}_qty`]) : ""),
  tone: () => "size",
});
const ours = (edge, title, side) => ({
  title, side, help: `The best price at which you can ${side} here.`,
  text: ({ top }) => top[edge] ?? (top === NO_TOP ? "" : "–"),
  tone: ({ top }) => (top[edge] ? `price ${edge}` : "size"),
});
const national = (edge, title, side) => ({
  title, side, help: `The best price at which you can ${side} on any exchange.`,
  text: ({ top }) => top[`national_${edge}`],
  tone: ({ top }) => (isBetterAway(top, edge) ? "price away" : "price national"),
});
const LAST = {
  title: "Last", extra: true, help: "The price of the latest trade here.",
  text: ({ sale, opening }) => opening?.price ?? sale?.price,
  tone: ({ sale, opening }) => (opening ? "expected" : sale && now() - sale.time < FRESH ? "last fresh" : "last"),
};
const measure = (name, extra = false) => ({
  ...MEASURES[name], extra,
  text: (facts) => (facts[name] == null ? "" : MEASURES[name].write(facts[name])),
  tone: () => `measure ${name}`,
});
// A click on a bid sells there, and one on an ask buys.
const OURS = [size("bid"), ours("bid", "Bid", "sell"), ours("ask", "Ask", "buy"), size("ask")];
const NBBO = [national("bid", "Bid", "sell"), national("ask", "Ask", "buy")];
const GREEKS = [measure("volume"), measure("midpoint"), measure("volatility"), measure("delta"), ...["gamma", "vega", "theta"].map((name) => measure(name, true))];
const COLUMNS = {
  prices: { C: [LAST, ...NBBO, ...OURS], P: [...OURS, ...NBBO, LAST] },
  greeks: { C: GREEKS, P: GREEKS },
};

function heading(mode) {
  const title = (column) => h(column.extra ? "span.extra" : "span", { title: column.help }, column.title);
  const titles = (right) => h(`div.half.${right}`, {}, ...COLUMNS[mode][right].map(title));
  const groups = (name) => {
    const venue = h("span.over-ours", {}, "Outcry");
    venue.dataset.right = name;
    return [h("b", {}, name), ...(mode === "prices" ? [h("span.over-nbbo", {}, "NBBO"), venue] : [])];
  };
  return [
    h("div.strike-row.groups", {}, h("div.half.C", {}, ...groups("Calls")), h("span"), h("div.half.P", {}, ...groups("Puts").reverse())),
    h("div.strike-row", {}, titles("C"), h("span.strike", {}, "Strike"), titles("P")),
  ];
}

export function chainView(app) {
  const { market } = app;
  const [grid, body] = [$("#chain"), $("#chain-rows")];
  let [drawnChain, drawnSeries, drawnWidth] = [null, null, null];
  const mode = tabs($("#chain-panel .tabs"), { prices: "Prices", greeks: "Greeks" }, showColumns);

  function showColumns() {
    $("#chain-head").replaceChildren(...heading(mode.chosen));
    $("#chain-panel").classList.toggle("greeks", mode.chosen === "greeks");
    drawRows([]);
  }

  function expiryRow({ expiry }) {
    const days = daysBetween(market.class.date, expiry.date);
    const term = days === 0 ? "expires today" : days === 1 ? "1 day" : `${count(days)} days`;
    const title = h("b", {}, `${expiry.root} ${dayName(expiry.date)}`);
    return { element: h("div.expiry-row", {}, h("div", { role: "gridcell" }, title, `${term} · ${expiry.rows.length} strikes`)) };
  }

  function half(row, right) {
    const series = row[right];
    const columns = COLUMNS[mode.chosen][right];
    const element = h(`div.half.${right}`, { role: "gridcell" });
    const shade = () => {
      const underlying = market.estimates.underlying ?? NaN;
      element.classList.toggle("itm", right === "C" ? row.strike < underlying : row.strike > underlying);
    };
    if (!series) return { element, draw: shade };
    element.id = series;
    const cells = columns.map((column) => {
      const cell = element.appendChild(h("span"));
      cell.onclick = () => {
        market.choose(series);
        const price = cell.textContent; // the market may have moved since it was drawn
        if (column.side) app.ticket.take(column.side, /\d/.test(price) ? price : null);
      };
      return cell;
    });
    const draw = () => {
      const facts = mode.chosen === "greeks"
        ? { volume: market.sales.volume(series), ...market.estimates.series(series) }
        : { top: market.tops.get(series) ?? NO_TOP, sale: market.sales.last.get(series), opening: market.openings.get(series) };
      columns.forEach((column, at) => write(cells[at], column.text(facts), column.tone(facts) + (column.extra ? " extra" : "")));
      shade();
      mark(element, { "aria-selected": series === market.series });
    };
    return { element, draw };
  }

  function strikeRow(row) {
    const [calls, puts] = [half(row, "C"), half(row, "P")];
    const strike = h("span.strike", { role: "rowheader" }, row.strike.toFixed(Number.isInteger(row.strike * 4) ? 2 : 3));
    const draw = () => {
      const { estimates } = market;
      strike.classList.toggle("at-the-money", estimates.underlying !== null && row === estimates.expiry(row.expiry).atTheMoney);
      calls.draw();
      puts.draw();
    };
    return { element: h("div.strike-row", {}, calls.element, strike, puts.element), draw };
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
    const isMoved = market.option !== drawnSeries || innerWidth !== drawnWidth; // turning a phone loses the scroll
    if (isMoved && market.cursor) reveal(market.cursor.row, chain !== drawnChain);
    [drawnChain, drawnSeries, drawnWidth] = [chain, market.option, innerWidth];
    const first = Math.max(0, Math.floor(grid.scrollTop / ROW) - SPARE_ROWS);
    const shown = rows.slice(first, Math.ceil((grid.scrollTop + grid.clientHeight) / ROW) + SPARE_ROWS);
    drawRows(shown);
    market.onScreen = shown.flatMap((row) => [row.C, row.P]).filter(Boolean);
    mark(grid, { "aria-activedescendant": market.option ?? "" });
    const hint = app.isTrader ? "Click an ask to buy, a bid to sell" : "Click a series for its depth and chart";
    const note = mode.chosen === "greeks" ? "Point at a heading for its meaning, or press ?" : market.openings.size ? "Prices in italics are expected openings" : hint;
    write($("#chain-hint"), note);
    write($("#in-the-money"), market.estimates.stock ? "In the money" : "In the money at the last close");
    set($("#chain-panel"), { ariaBusy: String(!chain) });
  }

  showColumns();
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
    turn: () => mode.open(mode.chosen === "prices" ? "greeks" : "prices"),
    /** The expiry that the reader is in: the chosen series' while that is in view, or else the top row's. */
    expiry() {
      const rows = market.class?.chain.rows;
      return market.onScreen.includes(market.option) ? market.cursor?.row.expiry : rows?.[Math.ceil(grid.scrollTop / ROW)]?.expiry;
    },
    jumpTo(expiry) {
      const { atTheMoney } = market.estimates.expiry(expiry);
      market.choose(seriesIn(atTheMoney, market.cursor?.right));
      reveal(atTheMoney, true);
    },
  };
}
