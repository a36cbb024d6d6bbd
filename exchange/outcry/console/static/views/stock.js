// The class's stock: its price, its last few minutes, and the way to trade it.

import { $, mark, set, write } from "../dom.js";
import { SECOND } from "../protocol.js";
import { fixed, midpoint, toneOf } from "../terms.js";
import { now } from "../wire/clock.js";
import { every, labelsIn, padded, scale, shape } from "./plot.js";

const [SHORTEST, LONGEST] = [20 * SECOND, 300 * SECOND];
const AXIS = 46; // pixels

export function stockView(app) {
  const { market, link } = app;
  const [panel, svg] = [$("#stock"), $("#stock svg")];
  const [line, drawLabels, isDue] = [shape("path", svg, "line"), labelsIn(svg), every(500)];
  const edges = [["bid", "sell", "Bid"], ["ask", "buy", "Ask"]].map(([edge, side, title]) => {
    const button = $(`button.${edge}`, panel);
    button.onclick = () => {
      market.choose(market.class.stock);
      app.ticket.take(side, button.value || null);
    };
    return { edge, side, title, button };
  });
  svg.onclick = $("header button", panel).onclick = () => market.choose(market.class.stock);

  /** The exchange serves no past quotes, so sales stand in for the time before we watched. */
  function drawChart(stock) {
    const quoted = (market.quotes.get(stock) ?? []).map((top) => [top.seen, midpoint(top)]).filter(([, price]) => price);
    const sold = market.stockSales.recent.filter((sale) => sale.time < (quoted[0]?.[0] ?? Infinity));
    const end = now();
    const past = [...sold.map((sale) => [sale.time, Number(sale.price)]).reverse(), ...quoted].filter(([time]) => time > end - LONGEST);
    if (market.estimates.stock) past.push([end, market.estimates.stock]);
    if (past.length === 1) past.unshift([end - LONGEST, past[0][1]]);
    const prices = past.map(([, price]) => price);
    const right = svg.clientWidth - AXIS;
    const x = scale(Math.min(past[0]?.[0], end - SHORTEST), end, 2, right);
    const y = scale(...padded(prices, 0.02), svg.clientHeight - 2, 2);
    mark(line, { d: past.map(([time, price], at) => (at ? `H${x(time)}V${y(price)}` : `M${x(time)} ${y(price)}`)).join("") });
    const extremes = past.length ? [Math.min(...prices), Math.max(...prices)] : [];
    drawLabels(extremes.map((price) => ({ text: fixed(price, 2), x: right + 5, y: y(price) + 3.5, anchor: "start" })));
  }

  function draw() {
    const stock = market.class?.stock;
    set(panel, { hidden: !stock });
    if (!stock) return;
    const [price, close] = [market.estimates.stock, Number(market.class.settings.close)];
    const change = price && close ? Math.round((price / close - 1) * 1e4) / 100 : null;
    panel.classList.toggle("chosen", market.series === stock);
    write($("header button", panel), `${stock} stock`);
    write($("#stock-price"), price ? fixed(price, 2) : "–");
    write($("#stock-change"), change === null ? "" : `${change > 0 ? "+" : ""}${fixed(change, 2)}%`, toneOf(change));
    for (const { edge, side, title, button } of edges) {
      const value = market.tops.get(stock)?.[edge] ?? "";
      write(button, `${title} ${value || "–"}`);
      set(button, { value, title: app.isTrader ? `Fill in the ticket to ${side} shares` : "" });
    }
    if (link.status !== "lost" && isDue(stock)) drawChart(stock);
  }
  return { draw };
}
