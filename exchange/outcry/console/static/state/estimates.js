// What the chosen class's prices imply: the underlying's price, volatilities and greeks, all in dollars.
// Each is worked out only when it is asked for. One of these serves for one drawing of the page.

import { greeks, impliedVolatility } from "../black-scholes.js";
import { daysBetween, midpoint, parseSeries } from "../terms.js";
import { nearest } from "./listing.js";

const SMILE_POINTS = 30;
const SMILE_REACH = 0.9; // from the money, in a year: three deviations at a volatility of 30%

export class Estimates {
  #market;
  #expiries = new Map();

  constructor(market) {
    this.#market = market;
    const { class: listing, tops, stockSales } = market;
    /** The stock's price, if the class has a stock and it has one. */
    this.stock = listing?.stock ? (midpoint(tops.get(listing.stock)) ?? (Number(stockSales.recent[0]?.price) || null)) : null;
    /** That, or else the last close, or null. */
    this.underlying = this.stock ?? (Number(listing?.settings.close) || null);
  }

  #midpoint(series) {
    return midpoint(this.#market.tops.get(series));
  }

  /** Its `years` left, its row `atTheMoney`, and its `forward` price with the `pairs` of options that give it. */
  expiry(expiry) {
    if (!this.#expiries.has(expiry)) {
      const atTheMoney = nearest(expiry, this.underlying);
      const at = expiry.rows.indexOf(atTheMoney);
      const pairs = expiry.rows.slice(Math.max(0, at - 1), at + 2);
      const years = (Math.max(0, daysBetween(this.#market.class.date, expiry.date)) + 0.5) / 365; // today is half gone
      this.#expiries.set(expiry, { years, atTheMoney, pairs, forward: this.#parity(pairs) ?? this.underlying });
    }
    return this.#expiries.get(expiry);
  }

  /** A call less a put is worth the forward less their strike. Unlike the stock's price, that allows for interest and dividends. */
  #parity(rows) {
    const forwards = rows
      .map((row) => row.strike + (this.#midpoint(row.C) ?? NaN) - (this.#midpoint(row.P) ?? NaN))
      .filter((forward) => forward > 0);
    return forwards.length ? forwards.reduce((sum, each) => sum + each) / forwards.length : null;
  }

  /** Its `midpoint`, `volatility` and greeks, as far as they can be known. */
  series(series) {
    const { expiry, strike } = this.#market.class.chain.rowOf.get(series);
    const [{ forward, years }, value] = [this.expiry(expiry), this.#midpoint(series)];
    if (value === null || forward === null) return { midpoint: value };
    const option = { underlying: forward, strike, years, isCall: parseSeries(series).right === "C" };
    const volatility = impliedVolatility(option, value);
    return { midpoint: value, volatility, ...greeks(option, volatility ?? 0) };
  }

  /** The series that draw an expiry's smile. At each strike it is the one out of the money, whose quote says more. */
  smile(expiry) {
    const { atTheMoney, years } = this.expiry(expiry);
    const isNear = (row) => Math.abs(Math.log(row.strike / atTheMoney.strike)) <= SMILE_REACH * Math.sqrt(years);
    const rows = expiry.rows.length > SMILE_POINTS ? expiry.rows.filter(isNear) : expiry.rows;
    const stride = Math.ceil(rows.length / SMILE_POINTS);
    return rows.filter((row) => row.index % stride === 0).map((row) => (row.strike < atTheMoney.strike ? (row.P ?? row.C) : (row.C ?? row.P)));
  }
}
