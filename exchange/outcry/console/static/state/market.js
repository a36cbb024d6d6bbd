// The public market: the classes, and the prices, depth and sales of what has been chosen.

import { isStock, parseSeries } from "../terms.js";
import { now } from "../wire/clock.js";
import { Estimates } from "./estimates.js";
import { Listing, seriesIn } from "./listing.js";
import { Sales } from "./sales.js";

const QUOTES_KEPT = 100_000; // shared among the class's series, so that each has a past when it is chosen
const QUOTES_CHARTED = 1500;
const STOCK_TICKS = "all_penny";
const PRICES = ["bid", "ask", "national_bid", "national_ask"];

export class Market {
  classes = new Map();
  /** The chosen Listing, and its chosen series or stock. */
  class = null;
  series = null;
  /** The series that the chain is on. It stays there while the stock is chosen. */
  option = null;
  /** The series that the chain and the smile are showing. */
  onScreen = [];
  inSmile = [];
  tops = new Map();
  openings = new Map();
  /** By series, the tops that changed a price, each with the time it was `seen`. */
  quotes = new Map();
  depth = { buy: new Map(), sell: new Map() };
  sales = new Sales();
  stockSales = new Sales();
  estimates = new Estimates(this);
  #wanted;
  #snapshot = null; // class -> its series, while the `classes` channel's snapshot comes in

  constructor(wanted) {
    this.#wanted = wanted;
  }

  // Choosing

  classOf(series) {
    const all = [...this.classes.values()];
    return all.find((each) => each.hasBook(series)) ?? all.find((each) => !each.size && series.startsWith(each.symbol));
  }

  choose(series) {
    const listing = this.class?.hasBook(series) ? this.class : this.classOf(series);
    if (!listing || series === this.series) return;
    this.#wanted = series;
    this.chooseClass(listing.symbol);
  }

  chooseClass(symbol) {
    const listing = this.classes.get(symbol) ?? null;
    if (listing !== this.class) {
      this.tops.clear();
      this.class = listing;
      this.#forgetClass();
    }
    const first = listing?.chain.expiries[0];
    const option = [this.#wanted, this.option].find((each) => listing?.has(each));
    this.option = option ?? (first ? seriesIn(new Estimates(this).expiry(first).atTheMoney, "C") : null);
    const series = [this.#wanted, this.series].find((each) => listing?.hasBook(each)) ?? this.option;
    if (first) this.#wanted = null;
    if (series !== this.series) this.#clearDepth();
    this.series = series;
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
    for (const channel of this.class ? ["last_sale", "top"] : []) {
      interests.push({ channel, class: this.class.symbol });
      if (this.class.stock) interests.push({ channel, series: this.class.stock });
    }
    return interests;
  }

  /** The series whose prices are shown, or go into an estimate that is. */
  seriesInUse() {
    const shown = [...this.onScreen, ...this.inSmile, this.option];
    const expiries = new Set(shown.map((series) => this.class?.chain.rowOf.get(series)?.expiry).filter(Boolean));
    const pairs = [...expiries].flatMap((expiry) => this.estimates.expiry(expiry).pairs);
    return new Set([...shown, ...pairs.flatMap((row) => [row.C, row.P])]);
  }

  /** Drop the estimates that earlier prices gave. */
  estimate() {
    this.estimates = new Estimates(this);
  }

  forgetTrading() {
    this.tops.clear();
    this.#forgetClass();
  }

  #forgetClass() {
    const symbol = this.class?.symbol;
    for (const each of [this.openings, this.quotes]) each.clear();
    [this.sales, this.stockSales] = [new Sales(symbol), new Sales(symbol, symbol)];
  }

  #doubtSales() {
    this.sales.isWhole = this.stockSales.isWhole = false;
  }

  /** The Sales that hold those of a series or a stock. */
  salesOf(series) {
    return series && isStock(series) ? this.stockSales : this.sales;
  }

  // From the wire

  apply(event) {
    switch (event.type) {
      case "top":
        return this.#quote(event);
      case "depth":
        return this.#level(event);
      case "last_sale":
        return event.class === this.class?.symbol && this.salesOf(event.series).add([event]);
      case "expected_open":
        return event.qty ? this.openings.set(event.series, event) : this.openings.delete(event.series);
      case "class_status":
        if (!this.#snapshot?.has(event.class)) this.#snapshot?.set(event.class, []);
        this.#describe(event.class, event);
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
        if (event.channel === "last_sale") this.salesOf(event.series).isWhole = false;
        return event.channel === "classes" && this.#adoptSnapshot();
      case "missed":
        return this.#doubtSales();
      case "unsubscribed": // it was left and chosen again, so what came meanwhile has a gap
        return event.channel === "depth" && event.series === this.series && this.#clearDepth();
    }
  }

  #describe(symbol, status) {
    if (!this.classes.has(symbol)) this.classes.set(symbol, new Listing(symbol));
    const listing = this.classes.get(symbol);
    if (listing === this.class && listing.date !== status.date) this.#doubtSales(); // volumes start again
    listing.update(status);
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
    const room = top.series === this.series || isStock(top.series) ? QUOTES_CHARTED : Math.min(QUOTES_CHARTED, QUOTES_KEPT / this.class.size);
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

  // From the HTTP routes

  setClasses(views) {
    const symbols = new Set(views.map((view) => view.symbol));
    for (const symbol of this.classes.keys()) if (!symbols.has(symbol)) this.classes.delete(symbol);
    for (const view of views) this.#describe(view.symbol, view);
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

  async readSales(api, latest = 0) {
    if (this.class) await Promise.all([this.sales.read(api, latest), this.class.stock && this.stockSales.read(api, latest)]);
  }

  /** The table of ticks in which the chosen series or stock is priced. */
  get ticks() {
    return this.series && isStock(this.series) ? STOCK_TICKS : this.class?.settings.ticks;
  }

  /** The row and right that the chain is on. */
  get cursor() {
    const row = this.class?.chain.rowOf.get(this.option);
    return row ? { row, right: parseSeries(this.option).right } : null;
  }
}
