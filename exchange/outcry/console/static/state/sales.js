// The sales of a class's options, or of its stock, and each option's volume for the day.

const KEPT = 1000;

export class Sales {
  /** Newest first. */
  recent = [];
  /** By series. */
  last = new Map();
  /** False if some may have been missed. */
  isWhole = false;
  #volumes = null; // series -> its `qty`, counted up to the sale numbered `trade`
  #countedTo = 0; // that number, for a series that had not traded

  /** `stock` is the class's symbol, if these are to be its stock's sales. */
  constructor(symbol, stock = null) {
    Object.assign(this, { symbol, stock });
  }

  /** Null until it is known. */
  volume(series) {
    return this.#volumes && (this.#volumes.get(series)?.qty ?? 0);
  }

  add(sales) {
    if (sales.length === 1 && sales[0].trade > this.#newest) {
      this.recent.unshift(sales[0]);
    } else {
      const byNumber = new Map([...this.recent, ...sales].map((sale) => [sale.trade, sale]));
      this.recent = [...byNumber.values()].sort((a, b) => b.trade - a.trade);
    }
    this.recent.length = Math.min(this.recent.length, KEPT);
    for (const sale of sales) {
      if (sale.trade > (this.last.get(sale.series)?.trade ?? 0)) this.last.set(sale.series, sale);
    }
    this.#count(sales);
  }

  get #newest() {
    return this.recent[0]?.trade ?? 0;
  }

  #count(newestFirst) {
    for (const { series, qty, trade } of this.#volumes ? newestFirst.toReversed() : []) {
      const counted = this.#volumes.get(series) ?? { qty: 0, trade: this.#countedTo };
      if (trade > counted.trade) this.#volumes.set(series, { qty: counted.qty + qty, trade });
    }
  }

  /** Read all that the exchange has if there may be a gap in ours, and otherwise only the `latest` sales. */
  async read(api, latest) {
    const isAfresh = !this.isWhole;
    if (!isAfresh && !latest) return;
    this.isWhole = true;
    try {
      const sales = await api.list(["classes", this.symbol, "sales"], isAfresh ? KEPT : latest, this.stock && { series: this.stock });
      if (!isAfresh && sales.length === latest && sales.at(-1).trade > this.#newest) this.isWhole = false;
      this.add(sales);
      if (isAfresh && !this.stock) await this.#readVolumes(api);
    } catch (error) {
      this.isWhole = false;
      throw error;
    }
  }

  /** A sale from before the question is in the answer, or else was made on an earlier day. */
  async #readVolumes(api) {
    const before = this.#newest;
    const rows = await api.list(["classes", this.symbol, "volumes"]);
    [this.#volumes, this.#countedTo] = [new Map(rows.map((row) => [row.series, row])), before];
    this.#count(this.recent);
  }
}
