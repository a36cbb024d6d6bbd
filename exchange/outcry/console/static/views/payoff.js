// The diagram under a spread on the ticket: its profit at expiry against the underlying's price.

import { $, mark, set, write } from "../dom.js";
import { payoff } from "../payoff.js";
import { dayName, daysBetween, fixed, isStock, money, multiplier, netMultiplier, parseSeries, signOf, toneOf } from "../terms.js";
import { every, labelsIn, marks, padded, PRICE_STEPS, scale, shape, through } from "./plot.js";

const POINTS = 80;
const AXIS = 15; // pixels

export function payoffDiagram(market) {
  const [figure, svg] = [$("#payoff"), $("#payoff svg")];
  const [gain, loss, zero, today, line] = ["gain", "loss", "zero", "guide", "line"].map((name) => shape("path", svg, name));
  const [drawLabels, isDue] = [labelsIn(svg), every(500)];

  function plot({ profitAt, breakEvens }, strikes, spot) {
    const landmarks = [...strikes, spot ?? strikes[0], ...breakEvens.filter((price) => price < 2 * Math.max(...strikes))];
    const [first, last] = padded(landmarks, Math.max((Math.max(...landmarks) - Math.min(...landmarks)) / 3, strikes[0] / 200));
    const even = Array.from({ length: POINTS + 1 }, (_, at) => Math.max(0, first + ((last - first) * at) / POINTS));
    const curve = [...even, ...strikes].sort((a, b) => a - b).map((price) => [price, profitAt(price)]);
    const [width, bottom] = [svg.clientWidth, svg.clientHeight - AXIS];
    const [x, y] = [scale(even[0], last, 0, width), scale(...padded([0, ...curve.map(([, profit]) => profit)], 1), bottom, 8)];
    const path = (limit) => through(curve.map(([price, profit]) => [x(price), y(limit(profit))]));
    mark(line, { d: path((profit) => profit) });
    mark(gain, { d: `${path((profit) => Math.max(0, profit))}V${y(0)}H0Z` });
    mark(loss, { d: `${path((profit) => Math.min(0, profit))}V${y(0)}H0Z` });
    mark(zero, { d: `M0 ${y(0)}H${width}` });
    mark(today, { d: spot ? `M${x(spot)} 11V${bottom}` : "" });
    const prices = marks(even[0] * 100, last * 100, PRICE_STEPS, 7).map((price) => ({ text: String(price / 100), x: x(price / 100), y: bottom + 11 }));
    drawLabels([...prices.filter((label) => label.x > 12 && label.x < width - 12), ...(spot ? [{ text: "now", x: x(spot), y: 8 }] : [])]);
  }

  /** `order` has `legs`, `side`, `qty`, and its net `price` in cents. With null, nothing is shown. */
  return (order) => {
    set(figure, { hidden: !order });
    if (!isDue(JSON.stringify(order)) || !order) return;
    const { estimates, class: listing } = market;
    const bought = order.qty * signOf(order.side);
    const terms = order.legs.filter((leg) => !isStock(leg.series)).map((leg) => ({ ...leg, ...parseSeries(leg.series) }));
    const day = terms.map((leg) => leg.expiry).sort()[0];
    const legs = terms.map(({ series, side, ratio, strike, right, expiry }) => ({
      strike,
      isCall: right === "C",
      shares: bought * signOf(side) * ratio * multiplier(listing.settings, series),
      years: daysBetween(day, expiry) / 365,
      volatility: estimates.series(series).volatility,
    }));
    const later = legs.filter((leg) => leg.years);
    const isKnown = later.every((leg) => leg.volatility);
    const assumption = isKnown ? " Later legs are valued at today's implied volatility." : " It needs a bid and an offer in each later leg.";
    write($("figcaption", figure), `Profit on ${dayName(day)}, by the price of ${listing.symbol}, before fees.${later.length ? assumption : ""}`);
    figure.classList.toggle("unknown", !isKnown);
    if (!isKnown) return;

    // A share pays what a call with no strike would.
    const stock = order.legs.filter((leg) => isStock(leg.series)).map((leg) => ({ strike: 0, isCall: true, shares: bought * signOf(leg.side) * leg.ratio, years: 0 }));
    const result = payoff([...legs, ...stock], (bought * netMultiplier(listing.settings, terms) * order.price) / 100);
    const [best, worst, breakEvens] = figure.querySelectorAll("dd");
    for (const [cell, profit] of [[best, result.best], [worst, result.worst]]) {
      write(cell, Number.isFinite(profit) ? money(profit * 100) : "No limit", toneOf(profit));
    }
    write(breakEvens, result.breakEvens.map((price) => fixed(price, 2)).join(", ") || "None");
    plot(result, legs.map((leg) => leg.strike), estimates.stock ?? estimates.expiry(listing.chain.rowOf.get(terms[0].series).expiry).forward);
  };
}
