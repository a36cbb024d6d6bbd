// What the ticket's order would meet if it arrived now, by section 3 of the rules. The exchange has the last word.

import { cents, count, dollars, isBetterAway, onTick, signOf } from "../terms.js";

/** Rules 1.1 and 14.3: what is wrong with the terms themselves. */
function fault({ qty, price }, settings) {
  if (settings.max_order_qty && qty > settings.max_order_qty) return `the limit is ${count(settings.max_order_qty)} contracts`;
  if (price === undefined) return null;
  const isOnTick = !/\.\d\d0*[1-9]/.test(price) && cents(price) > 0 && onTick(settings.ticks, cents(price), 1) === cents(price);
  if (!isOnTick) return `${price} is off tick`;
  return settings.max_order_value && cents(price) * qty > settings.max_order_value ? `the limit is $${count(settings.max_order_value)}` : null;
}

/** Rule 14.4: how far through the NBBO a limit may go, in cents. */
function band({ price_band: amount, price_band_percent: percent }, best) {
  return amount || percent ? Math.max(cents(amount ?? 0), Math.floor((cents(best) * (percent ?? 0)) / 100)) : Infinity;
}

export function forecastOrder(order, top, { phase, settings }) {
  const { side, price, tif } = order;
  const problem = fault(order, settings);
  if (problem) return `Would be refused: ${problem}.`;
  const isImmediate = tif === "ioc" || tif === "fok";
  if (phase === "closed") return "The class is closed.";
  if (phase !== "open") return isImmediate ? "Would be cancelled: the class is not open." : "Would wait for the opening.";
  const [far, near] = side === "buy" ? ["ask", "bid"] : ["bid", "ask"];
  const beyond = (level) => (price === undefined ? Infinity : (cents(price) - cents(level)) * signOf(side));
  const best = top[`national_${far}`];
  const isMarketable = best != null && beyond(best) >= 0;
  if (isMarketable && price !== undefined && beyond(best) > band(settings, best)) {
    return `Would be refused: it is over ${dollars(band(settings, best))} through the NBBO.`;
  }
  if (isMarketable && !isBetterAway(top, far)) return `Would trade here: ${count(top[`${far}_qty`])} shown at ${best}.`;
  if (isImmediate || (!isMarketable && price === undefined)) return "Would be cancelled: it cannot trade here.";
  if (isMarketable) return `${best} is better away: would be ${settings.hal ? "flashed, then routed" : "held at PAR"}.`;
  if (settings.hal && (top[near] == null || beyond(top[near]) > 0)) return `Betters our ${near}: would be flashed, then booked.`;
  return "Would rest on the book.";
}

export function describeAuction(mechanism, settings) {
  const period = `${settings[`${mechanism}_period`]} s`;
  return {
    aim: `The crowd has ${period} to better your price.`,
    sam: `All or none, from ${count(settings.sam_min_size)} contracts, in ${period}.`,
    size_quote: `Asks the crowd for ${count(settings.size_quote_min_size)} or more, in ${period}.`,
  }[mechanism];
}
