// The public market: the classes, and the prices, depth and sales of what has been chosen.

import { isStock, parseSeries } from "../terms.js";
import { now } from "../wire/clock.js";
import { Listing, seriesIn } from "./listing.js";

const SALES_KEPT = 1000;
const QUOTES_KEPT = 100_000; // shared among the class's series, so that each has a past when it is chosen
const QUOTES_CHARTED = 1500;
const PRICES = ["bid", "ask", "national_bid", "national_ask"];

export class Market {
  classes = new Map();
  /** The chosen Listing and series. */
  class = null;
  series = null;
  /** The series that the chain is showing. */
  onScreen = [];
  tops = new Map();
  openings = new Map();
  /** By series, the tops that changed a price, each with the time it was `seen`. */
  quotes = new Map();
  depth = { buy: new Map(), sell: new Map() };
  /** The class's, newest first. */
  sales = [];
  lastSales = new Map();
  #wanted;
  #salesAreWhole = false;
  #snapshot = null; // class -> its series, while the `classes` channel's snapshot comes in

  constructor(wanted) {
    this.#wanted = wanted;
  }

  // Choosing

  classOf(series) {
    const all = [...this.classes.values()];
    return all.find((each) => each.has(series)) ?? all.find((each) => !each.size && series.startsWith(each.symbol));
  }

  choose(series) {
    const listing = this.class?.has(series) ? this.class : this.classOf(series);
    if (!listing || series === this.series) return;
    this.#wanted = series;
    this.chooseClass(listing.symbol);
  }

  chooseClass(symbol) {
    const listing = this.classes.get(symbol) ?? null;
    if (listing !== this.class) {
      for (const [series, top] of this.tops) if (top.class === this.class?.symbol && !isStock(series)) this.tops.delete(series);
      this.class = listing;
      this.#forgetClass();
    }
    const first = listing?.chain.expiries[0];
    const series = [this.#wanted, this.series].find((each) => listing?.has(each)) ?? (first && seriesIn(first.atTheMoney, "C"));
    if (first) this.#wanted = null;
    if (series !== this.series) this.#clearDepth();
    this.series = series ?? null;
  }

  /** After the listings change, make sure that what is chosen exists. */
  #settle() {
    const kept = this.classes.get(this.class?.symbol) ?? (this.#wanted && this.classOf(this.#wanted));
    this.chooseClass(kept?.symbol ?? [...this.classes.keys()].sort()[0]);
  }

  /** The channels that keep all this up to date. */
  interests() {
    const interests = [{ channel: "classes" }];
    if (this.series) interests.push({ channel: "depth", series: this.series });
    if (this.class) interests.push(...["last_sale", "top"].map((channel) => ({ channel, class: this.class.symbol })));
    return interests;
  }

  forgetTrading() {
    this.tops.clear();
    this.#forgetClass();
  }

  #forgetClass() {
    for (const each of [this.openings, this.quotes, this.lastSales]) each.clear();
    this.sales = [];
    this.#salesAreWhole = false;
  }

  // From the wire

  apply(event) {
    switch (event.type) {
      case "top":
        return this.#quote(event);
      case "depth":
        return this.#level(event);
      case "last_sale":
        return this.#addSales([event]);
      case "expected_open":
        return event.qty ? this.openings.set(event.series, event) : this.openings.delete(event.series);
      case "class_status":
        if (!this.#snapshot?.has(event.class)) this.#snapshot?.set(event.class, []);
        this.#listing(event.class).update(event);
        return this.#snapshot || this.#settle();
      case "listed":
        this.#snapshot?.get(event.class)?.push(...event.series);
        this.classes.get(event.class)?.list(event.series);
        return this.#snapshot || this.#settle();
      case "delisted":
        this.classes.get(event.class)?.delist(event.series);
        return this.#snapshot || this.#settle();
      case "welcome":
      case "unit_restarted":
        return this.#expectSnapshots(event.unit);
      case "snapshot_end":
        if (event.channel === "last_sale") this.#salesAreWhole = false;
        return event.channel === "classes" && this.#adoptSnapshot();
      case "missed":
        return (this.#salesAreWhole = false);
      case "unsubscribed": // it was left and chosen again, so what came meanwhile has a gap
        return event.channel === "depth" && event.series === this.series && this.#clearDepth();
    }
  }

  #listing(symbol) {
    if (!this.classes.has(symbol)) this.classes.set(symbol, new Listing(symbol));
    return this.classes.get(symbol);
  }

  /** Snapshots say what there is, not what has gone. */
  #expectSnapshots(unit) {
    this.#snapshot = new Map();
    if (unit === undefined || unit === this.class?.settings.unit) {
      this.#clearDepth();
      this.openings.clear();
    }
  }

  #adoptSnapshot() {
    for (const [symbol, listing] of this.#snapshot ? this.classes : []) {
      if (this.#snapshot.has(symbol)) listing.replace(this.#snapshot.get(symbol));
      else this.classes.delete(symbol);
    }
    this.#snapshot = null;
    this.#settle();
  }

  #quote(top) {
    this.tops.set(top.series, top);
    if (top.class !== this.class?.symbol) return;
    const past = this.quotes.get(top.series) ?? [];
    const last = past.at(-1);
    if (last && PRICES.every((price) => last[price] === top[price])) return;
    if (!last) this.quotes.set(top.series, past);
    top.seen = now();
    const room = top.series === this.series ? QUOTES_CHARTED : Math.min(QUOTES_CHARTED, QUOTES_KEPT / this.class.size);
    if (past.push(top) > Math.max(2, room)) past.shift();
  }

  #level({ series, side, price, qty }) {
    if (series !== this.series || price === null) return;
    if (qty) this.depth[side].set(price, qty);
    else this.depth[side].delete(price);
  }

  #clearDepth() {
    this.depth = { buy: new Map(), sell: new Map() };
  }

  #addSales(sales) {
    const own = sales.filter((sale) => sale.class === this.class?.symbol);
    if (own.length === 1 && own[0].trade > (this.sales[0]?.trade ?? 0)) {
      this.sales.unshift(own[0]);
    } else {
      const byNumber = new Map([...this.sales, ...own].map((sale) => [sale.trade, sale]));
      this.sales = [...byNumber.values()].sort((a, b) => b.trade - a.trade);
    }
    this.sales.length = Math.min(this.sales.length, SALES_KEPT);
    for (const sale of own) {
      if (sale.trade > (this.lastSales.get(sale.series)?.trade ?? 0)) this.lastSales.set(sale.series, sale);
    }
  }

  // From the HTTP routes

  setClasses(views) {
    const symbols = new Set(views.map((view) => view.symbol));
    for (const symbol of this.classes.keys()) if (!symbols.has(symbol)) this.classes.delete(symbol);
    for (const view of views) this.#listing(view.symbol).update(view);
    this.#settle();
  }

  setSeries(symbol, series) {
    this.classes.get(symbol)?.replace(series);
    this.#settle();
  }

  setDepth(series, levels) {
    if (series !== this.series) return;
    this.#clearDepth();
    for (const level of levels) this.#level({ series, ...level });
  }

  /** Read the class's past sales if there may be a gap in ours, and otherwise only the `recent` ones. */
  async readSales(api, recent = 0) {
    const limit = this.#salesAreWhole ? recent : SALES_KEPT;
    if (!this.class || !limit) return;
    this.#salesAreWhole = true;
    try {
      this.#addSales(await api.list(["classes", this.class.symbol, "sales"], limit));
    } catch (error) {
      this.#salesAreWhole = false;
      throw error;
    }
  }

  /** The chosen series' row and right. */
  get cursor() {
    const row = this.class?.chain.rowOf.get(this.series);
    return row ? { row, right: parseSeries(this.series).right } : null;
  }
}
