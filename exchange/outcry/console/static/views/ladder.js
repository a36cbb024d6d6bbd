// The chosen series' book: offers over bids, with the member's own size and any better price elsewhere.

import { $, h, keyed, set, write } from "../dom.js";
import { cents, count, dollars, isBetterAway, onTick, opposite, signOf } from "../terms.js";

const MOST_LEVELS = 100;
const TICKS_SHOWN = 8;
const EDGES = { buy: "bid", sell: "ask" };

export function ladderView(app) {
  const { market, account } = app;

  function rung(side, { price }) {
    const [own, size, bar] = [h("span.own"), h("span"), h("i")];
    const cells = [own, h("span.size", {}, bar, size), h("span.level", {}, price), h("span"), h("span")];
    const onclick = () => app.ticket.take(opposite(side), price);
    const element = h("div", { onclick }, ...(side === "buy" ? cells : cells.reverse()));
    const draw = (level) => {
      set(element, { className: `rung ${side} ${level.qty ? "" : level.isAway ? "away" : "vacant"}` });
      write(size, level.qty ? count(level.qty) : level.isAway ? "away" : "");
      write(own, level.own ? count(level.own) : "");
      set(bar.style, { width: `${Math.round(level.share * 100)}%` });
    };
    return { element, draw };
  }

  const sides = Object.entries({ buy: $("#bids"), sell: $("#asks") }).map(([side, element]) =>
    ({ side, draw: keyed(element, (level) => level.price, (level) => rung(side, level)) }));

  function draw() {
    const top = market.tops.get(market.series) ?? {};
    const largest = [...market.depth.buy.values(), ...market.depth.sell.values()].reduce((a, b) => Math.max(a, b), 1);
    const booked = account.bookedIn(market.series);
    for (const { side, draw } of sides) {
      const levels = new Map(market.depth[side]);
      const away = isBetterAway(top, EDGES[side]) ? top[`national_${EDGES[side]}`] : null;
      const worst = [...levels.keys()].sort((a, b) => (a - b) * signOf(side))[0];
      const vacant = ticksBehind(worst, side, market.ticks);
      for (const price of [away, ...vacant]) if (price && !levels.has(price)) levels.set(price, 0);
      const own = (price) => booked.reduce((sum, order) => sum + (order.side === side && order.price === price ? order.leaves : 0), 0);
      const bestFirst = [...levels].sort(([a], [b]) => (b - a) * signOf(side)).slice(0, MOST_LEVELS);
      draw(bestFirst.map(([price, qty]) => ({ price, qty, share: qty / largest, own: own(price), isAway: price === away })));
    }
    write($("#spread"), describe(top));
    $("#ladder").classList.toggle("trading", app.isTrader);
  }
  return { draw };
}

/** The ticks from the last level on, so that a thin book still has rungs to click. */
function ticksBehind(last, side, table) {
  const prices = [];
  for (let price = cents(last); price > 0 && prices.length < TICKS_SHOWN; ) {
    prices.push(dollars(price));
    price = onTick(table, price - signOf(side), -signOf(side));
  }
  return prices;
}

function describe({ bid, ask }) {
  if (!bid || !ask) return bid ? "no offers here" : ask ? "no bids here" : "the book is empty";
  const width = cents(ask) - cents(bid);
  return width > 0 ? `${dollars(width)} wide` : width ? "crossed" : "locked";
}
