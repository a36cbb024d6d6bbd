// A class: its phase and settings, and its series laid out as the rows of a chain.

import { parseSeries } from "../terms.js";

const ascending = (a, b) => (a < b ? -1 : a > b ? 1 : 0);

export class Listing {
  #series = new Set();
  #chain = null;

  constructor(symbol) {
    this.symbol = symbol;
  }

  get size() {
    return this.#series.size;
  }

  has(series) {
    return this.#series.has(series);
  }

  /** The stock's symbol, if the class has one. */
  get stock() {
    return this.settings?.stock ? this.symbol : null;
  }

  hasBook(symbol) {
    return this.has(symbol) || (symbol !== null && symbol === this.stock);
  }

  update({ phase, date, settings }) {
    if (date !== this.date) this.#chain = null; // its headings count the days left
    Object.assign(this, { phase, date, settings });
  }

  list(symbols) {
    for (const symbol of symbols) this.#series.add(symbol);
    this.#chain = null;
  }

  delist(symbols) {
    for (const symbol of symbols) this.#series.delete(symbol);
    this.#chain = null;
  }

  replace(symbols) {
    this.#series = new Set(symbols);
    this.#chain = null;
  }

  /**
   * `rows` has a heading for each of `expiries` and then its strikes, each with the symbols `C` and `P`.
   * `rowOf` finds a series' row.
   */
  get chain() {
    return (this.#chain ??= this.#layOut());
  }

  #layOut() {
    const groups = new Map();
    for (const symbol of this.#series) {
      const { root, expiry: date, right, strike } = parseSeries(symbol);
      const key = `${date} ${root}`;
      if (!groups.has(key)) groups.set(key, { key, date, root, strikes: new Map() });
      const expiry = groups.get(key);
      if (!expiry.strikes.has(strike)) expiry.strikes.set(strike, { expiry, strike });
      expiry.strikes.get(strike)[right] = symbol;
    }
    const expiries = [...groups.values()].sort((a, b) => ascending(a.key, b.key));
    const [rows, rowOf] = [[], new Map()];
    for (const expiry of expiries) {
      expiry.rows = [...expiry.strikes.values()].sort((a, b) => a.strike - b.strike);
      expiry.index = rows.push({ expiry, index: rows.length }) - 1;
      for (const row of expiry.rows) {
        row.index = rows.push(row) - 1;
        for (const symbol of [row.C, row.P]) if (symbol) rowOf.set(symbol, row);
      }
    }
    return { expiries, rows, rowOf };
  }
}

/** The expiry's row whose strike is nearest `price`, or its middle one if that is null. */
export function nearest({ rows }, price) {
  if (price === null) return rows[rows.length >> 1];
  return rows.reduce((best, row) => (Math.abs(row.strike - price) < Math.abs(best.strike - price) ? row : best));
}

/** The row's series of that right, or else its other one. */
export const seriesIn = (row, right) => row[right] ?? row.C ?? row.P;
