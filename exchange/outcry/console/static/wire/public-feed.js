// The market for a visitor with no key: the public HTTP routes, polled for what is on the screen.

import { repeat } from "./http.js";

const POLL_MS = 1000;
const WIDEST_GAP = 100; // series that are not wanted, read to save a request
const LONGEST_RUN = 2000; // as many as a page holds
const RECENT_SALES = 100;

/** Rising indexes, as `[first, last]` runs. */
function runs(indexes) {
  const found = [];
  for (const index of indexes) {
    const run = found.at(-1);
    if (run && index - run[1] <= WIDEST_GAP && index - run[0] < LONGEST_RUN) run[1] = index;
    else found.push([index, index]);
  }
  return found;
}

export class PublicFeed {
  /** `connecting`, `polling` or `lost`. */
  status = "connecting";
  #api;
  #market;
  #listed = { version: null, symbols: [] };
  #wake = 0;

  constructor(api, market) {
    this.#api = api;
    this.#market = market;
  }

  run() {
    let seen = "";
    const pollIfDue = async () => {
      const view = `${this.#market.class?.symbol} ${this.#market.series} ${this.#market.onScreen[0]}`;
      if (performance.now() < this.#wake && (view === seen || this.status === "lost")) return;
      seen = view;
      this.#wake = performance.now() + POLL_MS;
      if (!document.hidden) await this.#poll();
    };
    repeat(POLL_MS / 5, pollIfDue, () => {
      this.status = "lost";
      this.#listed.version = null;
    });
  }

  async #poll() {
    const market = this.#market;
    const classes = await this.#api.list(["classes"]);
    if (this.status === "lost") market.forgetTrading(); // it may be another journal now
    market.setClasses(classes);
    const chosen = classes.find((each) => each.symbol === market.class?.symbol);
    if (chosen) {
      const version = `${chosen.symbol} ${chosen.date} ${chosen.series}`;
      await (version === this.#listed.version ? this.#readScreen(chosen.symbol) : this.#readClass(chosen.symbol, version));
      await Promise.all([this.#readBooks(), market.readSales(this.#api, RECENT_SALES)]);
    }
    this.status = "polling";
  }

  async #readClass(symbol, version) {
    const tops = await this.#api.list(["classes", symbol, "series"]);
    this.#listed = { version, symbols: tops.map((top) => top.series) };
    this.#market.setSeries(symbol, this.#listed.symbols);
    for (const top of tops) this.#market.apply(top);
  }

  async #readScreen(symbol) {
    const { symbols } = this.#listed;
    const wanted = this.#market.seriesInUse();
    const indexes = symbols.flatMap((each, index) => (wanted.has(each) ? [index] : []));
    const read = ([first, last]) =>
      this.#api.get(["classes", symbol, "series"], { after: symbols[first - 1] ?? "", limit: last - first + 1 });
    for (const page of await Promise.all(runs(indexes).map(read))) {
      for (const top of page.items) this.#market.apply(top);
    }
  }

  /** No list has the stock's top, so it is read off its book. */
  async #readBooks() {
    const { series, class: listing } = this.#market;
    for (const symbol of new Set([series, listing?.stock].filter(Boolean))) {
      const levels = await this.#api.list(["books", symbol], 2000);
      this.#market.setDepth(symbol, levels);
      if (symbol !== listing.stock) continue;
      const best = (side) => levels.find((level) => level.side === side && level.price) ?? { price: null, qty: 0 };
      const [{ price: bid, qty: bid_qty }, { price: ask, qty: ask_qty }] = [best("buy"), best("sell")];
      this.#market.apply({ type: "top", class: symbol, series: symbol, bid, bid_qty, ask, ask_qty, national_bid: bid, national_ask: ask });
    }
  }
}
