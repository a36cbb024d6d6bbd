// What a trader should know before sending: the market that the order faces, and what it is worth.
// These are facts that the exchange has sent. What becomes of the order is for the exchange to say.

import { auctionTerms, cents, count, dollars, exactMoney, isBetterAway, isStock, mechanismName, multiplier, netMultiplier, signOf } from "../terms.js";

export function facingSeries(side, top) {
  const [edge, noun] = side === "buy" ? ["ask", "offer"] : ["bid", "bid"];
  const here = top[edge] == null ? `No ${noun} here.` : `Our ${noun}: ${count(top[`${edge}_qty`])} at ${top[edge]}.`;
  // Short enough for one line, or the button under it would jump as the market moves.
  return isBetterAway(top, edge) ? `${here} Better elsewhere: ${top[`national_${edge}`]}.` : here;
}

/** `bid` and `ask` are net prices in cents, or null. */
export function facingLegs(bid, ask) {
  const net = (amount) => (amount === null ? "–" : dollars(amount));
  return `The legs make it ${net(bid)} / ${net(ask)}. Negative pays the buyer.`;
}

export const isPrice = (text) => /^-?(\d+\.?|\d*\.\d\d?)$/.test(text ?? "");

/** Nothing, until there is a quantity and a price in whole cents. */
export function orderValue({ side, qty, price, series, legs }, settings) {
  if (!(qty > 0) || !isPrice(price)) return "";
  const shares = legs ? netMultiplier(settings, legs) : multiplier(settings, series);
  const value = Math.abs((qty * shares * cents(price)) / 100);
  const direction = cents(price) * signOf(side) < 0 ? "You receive" : "You pay"; // a net price's sign is easily misread
  const size = !legs && isStock(series) ? count(qty) : `${count(qty)} × ${shares}`;
  return `${legs ? direction : "Value"}: ${size}${legs ? "" : " shares"} × ${dollars(Math.abs(cents(price)))} = ${Number.isInteger(value) ? `$${count(value)}` : exactMoney(Math.round(value * 100))}.`;
}

export function auctionInClass(mechanism, { symbol, settings }) {
  const terms = auctionTerms(mechanism, settings);
  return terms && `${mechanismName(mechanism)} in ${symbol}: ${terms}.`;
}
