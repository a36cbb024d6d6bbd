// The standings of a class or a club. Most exchanges have none, so they are seldom asked for until they are shown.

const MOST_SHOWN = 2000;
const RECHECK_MS = 30_000;
const REFRESH_MS = 2000;

export class Standings {
  /** Each has `rank`, `member`, `name`, `pnl` and `killed`. Best first. */
  rows = [];
  /** The classes that are left out, because their unit is down. */
  missing = [];
  #readAt = -Infinity;

  async read(api, areShown) {
    if (performance.now() - this.#readAt < (areShown ? REFRESH_MS : RECHECK_MS)) return;
    this.#readAt = performance.now();
    const page = await api.get(["standings"], { limit: MOST_SHOWN });
    [this.rows, this.missing] = [page.items, page.missing ?? []];
  }
}
