// Our quote as two stepped lines, the NBBO as a band, and trades as dots, over the time they have been watched.

import { $, keyed, mark, set } from "../dom.js";
import { SECOND } from "../protocol.js";
import { cents, count, dollars, mechanismName, timeOfDay } from "../terms.js";
import { now } from "../wire/clock.js";

const MARGIN = { top: 10, right: 50, bottom: 20, left: 10 };
const [SHORTEST, LONGEST] = [20 * SECOND, 300 * SECOND];
const TIME_STEPS = [10, 15, 30, 60, 120].map((seconds) => seconds * SECOND);
const PRICE_STEPS = [1, 10, 100, 1e3, 1e4, 1e5, 1e6, 1e7].flatMap((power) => [power, 2 * power, 5 * power]);
const REDRAW = SECOND / 4;

const shape = (tag, parent) => {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  return parent?.appendChild(element) ?? element;
};

/** The multiples, between `low` and `high`, of the first of `steps` that gives no more than `most`. */
function marks(low, high, steps, most) {
  const step = steps.find((each) => (high - low) / each <= most) ?? steps.at(-1);
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, at) => (first + at) * step);
}

export function chartView({ market, link }) {
  const svg = $("#chart");
  const [grid, band, bid, ask, labels, dots] = ["path", "path", "path", "path", "g", "g"].map((tag) => shape(tag, svg));
  for (const [name, element] of Object.entries({ grid, band, bid, ask })) mark(element, { class: name });
  const drawLabels = keyed(labels, (label) => label.text, ({ text }) => {
    const element = Object.assign(shape("text"), { textContent: text });
    return { element, draw: ({ x, y, anchor }) => mark(element, { x, y, "text-anchor": anchor }) };
  });
  const drawDots = keyed(dots, ({ sale }) => sale, ({ sale }) => {
    const element = shape("circle");
    set(shape("title", element), { textContent: `${timeOfDay(sale.time)}  ${count(sale.qty)} at ${sale.price}, ${mechanismName(sale.via)}` });
    mark(element, { class: `via-${sale.via}`, r: Math.min(7, 2.5 + Math.log10(sale.qty) * 1.5) });
    return { element, draw: ({ cx, cy }) => mark(element, { cx, cy }) };
  });
  let drawn = {};

  function draw() {
    const end = now();
    if (drawn.series === market.series && (link.status === "lost" || Math.abs(end - drawn.end) < REDRAW)) return;
    drawn = { series: market.series, end };
    const past = market.quotes.get(market.series) ?? [];
    const start = end - Math.min(LONGEST, Math.max(SHORTEST, end - (past[0]?.seen ?? end)));
    const spans = past
      .map((top, at) => ({ top, from: Math.max(start, top.seen), to: past[at + 1]?.seen ?? end }))
      .filter((span) => span.to >= start);
    const sales = market.sales.filter((sale) => sale.series === market.series && sale.time >= start);
    const quoted = spans.flatMap(({ top }) => [top.bid, top.ask, top.national_bid, top.national_ask]);
    const prices = [...quoted, ...sales.map((sale) => sale.price)].filter(Boolean).map(cents);
    const padding = Math.max(2, (Math.max(...prices) - Math.min(...prices)) / 8);
    const [low, high] = prices.length ? [Math.max(0, Math.min(...prices) - padding), Math.max(...prices) + padding] : [0, 1];

    const [right, bottom] = [svg.clientWidth - MARGIN.right, svg.clientHeight - MARGIN.bottom];
    const x = (time) => (MARGIN.left + ((time - start) / (end - start)) * (right - MARGIN.left)).toFixed(1);
    const y = (price) => (bottom - ((price - low) / (high - low)) * (bottom - MARGIN.top)).toFixed(1);
    const line = (edge) => spans.map(({ top, from, to }, at) =>
      top[edge] ? `${spans[at - 1]?.top[edge] ? "L" : "M"}${x(from)} ${y(cents(top[edge]))}H${x(to)}` : "").join("");
    const boxes = spans.map(({ top, from, to }) =>
      top.national_ask ? `M${x(from)} ${y(cents(top.national_bid) ?? low)}H${x(to)}V${y(cents(top.national_ask))}H${x(from)}Z` : "");
    const levels = prices.length ? marks(low, high, PRICE_STEPS, Math.max(2, bottom / 26)) : [];
    const times = marks(start, end, TIME_STEPS, 3.5).filter((time) => x(time) > 26);

    mark(grid, { d: levels.map((price) => `M${MARGIN.left} ${y(price)}H${right}`).join("") });
    mark(band, { d: boxes.join("") });
    mark(bid, { d: line("bid") });
    mark(ask, { d: line("ask") });
    drawDots(sales.map((sale) => ({ sale, cx: x(Math.min(end, sale.time)), cy: y(cents(sale.price)) })));
    drawLabels(prices.length ? [
      ...levels.map((price) => ({ text: dollars(price), x: right + 7, y: Number(y(price)) + 3.5, anchor: "start" })),
      ...times.map((time) => ({ text: timeOfDay(time), x: x(time), y: bottom + 14, anchor: "middle" })),
    ] : [{ text: "No prices yet", x: svg.clientWidth / 2, y: svg.clientHeight / 2, anchor: "middle" }]);
  }
  return { draw };
}
