// What the ticket's order would meet if it arrived now, by section 3 of the rules. The exchange has the last word.

import { cents, count, isBetterAway, signOf } from "../terms.js";

export function forecastOrder({ side, price, tif }, top, { phase, settings }) {
  const isImmediate = tif === "ioc" || tif === "fok";
  if (phase === "closed") return "The class is closed.";
  if (phase !== "open") return isImmediate ? "Would be cancelled: the class is not open." : "Would wait for the opening.";
  const [far, near] = side === "buy" ? ["ask", "bid"] : ["bid", "ask"];
  const beyond = (level) => (price === undefined ? Infinity : (cents(price) - cents(level)) * signOf(side));
  const best = top[`national_${far}`];
  const isMarketable = best != null && beyond(best) >= 0;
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
