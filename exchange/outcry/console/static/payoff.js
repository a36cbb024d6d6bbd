// What a spread gains or loses at its first expiry, for each price of the underlying.

import { greeks } from "./black-scholes.js";

const CURVE_POINTS = 400;

/**
 * A leg is `{strike, isCall, shares, years, volatility}`. `shares` is negative if it is sold, and `years` is what
 * it has left at the first expiry. `cost` is what the spread is bought for. All money is in dollars.
 * Gives `profitAt(price)`, `breakEvens`, and the `best` and `worst` profit, which may be infinite.
 */
export function payoff(legs, cost) {
  const profitAt = (underlying) => {
    const worth = legs.reduce((sum, leg) => sum + leg.shares * greeks({ ...leg, underlying }, leg.volatility).price, 0);
    return Math.round((worth - cost) * 100) / 100;
  };
  const prices = turningPoints(legs);
  const profits = prices.map(profitAt);
  const slope = legs.reduce((sum, leg) => sum + (leg.isCall ? leg.shares : 0), 0); // far above every strike
  const breakEvens = new Set();
  for (let at = 1; at < prices.length; at++) {
    const [before, after] = [profits[at - 1], profits[at]];
    if (Math.sign(before) === Math.sign(after)) continue;
    breakEvens.add(Math.round((prices[at - 1] + ((prices[at] - prices[at - 1]) * before) / (before - after)) * 100) / 100);
  }
  if (profits.at(-1) * slope < 0) breakEvens.add(prices.at(-1) - profits.at(-1) / slope);
  return {
    profitAt,
    breakEvens: [...breakEvens],
    best: slope > 0 ? Infinity : Math.max(...profits),
    worst: slope < 0 ? -Infinity : Math.min(...profits),
  };
}

/** Prices between which the profit is straight: exactly so if every leg has expired, and otherwise nearly. */
function turningPoints(legs) {
  const prices = [0, 2 * Math.max(...legs.map((leg) => leg.strike))];
  for (const { strike, years, volatility } of legs) {
    prices.push(strike);
    const reach = years && 6 * volatility * Math.sqrt(years); // beyond six deviations a leg is worth its exercise
    for (let at = 0; reach && at <= CURVE_POINTS; at++) prices.push(strike * Math.exp(reach * ((2 * at) / CURVE_POINTS - 1)));
  }
  return prices.sort((a, b) => a - b);
}
