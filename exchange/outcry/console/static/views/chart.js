// Our quote as two stepped lines, the NBBO as a band, and trades as dots, over the time they have been watched.

import { $, keyed, mark, set } from "../dom.js";
import { SECOND } from "../protocol.js";
import { cents, count, dollars, isStock, mechanismName, timeOfDay } from "../terms.js";
import { now } from "../wire/clock.js";
import { every, labelsIn, marks, padded, PRICE_STEPS, scale, shape } from "./plot.js";

const MARGIN = { top: 10, right: 50, bottom: 20, left: 10 };
const [SHORTEST, LONGEST] = [20 * SECOND, 300 * SECOND];
const TIME_STEPS = [10, 15, 30, 60, 120].map((seconds) => seconds * SECOND);

export function chartView({ market, link }) {
  const svg = $("#chart");
  const [grid, band, bid, ask] = ["grid", "band", "bid", "ask"].map((name) => shape("path", svg, name));
  const [drawLabels, isDue] = [labelsIn(svg), every(250)];
  const drawDots = keyed(shape("g", svg), ({ sale }) => sale, ({ sale }) => {
    const element = shape("circle");
    set(shape("title", element), { textContent: `${timeOfDay(sale.time)}  ${count(sale.qty)} at ${sale.price}, ${mechanismName(sale.via)}` });
    mark(element, { class: `via-${sale.via}`, r: Math.min(7, 2.5 + Math.log10(isStock(sale.series) ? Math.ceil(sale.qty / 100) : sale.qty) * 1.5) });
    return { element, draw: ({ cx, cy }) => mark(element, { cx, cy }) };
  });
  let drawn = null;

  function draw() {
    const end = now();
    if (!isDue(market.series) || (link.status === "lost" && drawn === market.series)) return;
    drawn = market.series;
    const past = market.quotes.get(market.series) ?? [];
    const start = end - Math.min(LONGEST, Math.max(SHORTEST, end - (past[0]?.seen ?? end)));
    const spans = past
      .map((top, at) => ({ top, from: Math.max(start, top.seen), to: past[at + 1]?.seen ?? end }))
      .filter((span) => span.to >= start);
    const sales = market.salesOf(market.series).recent.filter((sale) => sale.series === market.series && sale.time >= start);
    const quoted = spans.flatMap(({ top }) => [top.bid, top.ask, top.national_bid, top.national_ask]);
    const prices = [...quoted, ...sales.map((sale) => sale.price)].filter(Boolean).map(cents);
    const [low, high] = prices.length ? padded(prices, 2).map((price) => Math.max(0, price)) : [0, 1];

    const [right, bottom] = [svg.clientWidth - MARGIN.right, svg.clientHeight - MARGIN.bottom];
    const [x, y] = [scale(start, end, MARGIN.left, right), scale(low, high, bottom, MARGIN.top)];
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
      ...levels.map((price) => ({ text: dollars(price), x: right + 7, y: y(price) + 3.5, anchor: "start" })),
      ...times.map((time) => ({ text: timeOfDay(time), x: x(time), y: bottom + 14 })),
    ] : [{ text: "No prices yet", x: svg.clientWidth / 2, y: svg.clientHeight / 2 }]);
  }
  return { draw };
}
