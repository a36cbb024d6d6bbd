// The read-only HTTP routes.

import { SECOND, VOCABULARY } from "../protocol.js";
import { synchronise } from "./clock.js";

const PATIENCE_MS = 10_000;
const PAGE = 2000;

export class Refusal extends Error {
  constructor({ reason, text }) {
    super(text);
    this.reason = reason;
  }
}

export class Api {
  #headers = {};

  constructor(login) {
    if (login) {
      const bytes = new TextEncoder().encode(`${login.member}:${login.key}`);
      this.#headers.Authorization = `Basic ${btoa(String.fromCharCode(...bytes))}`;
    }
  }

  /** `path` is the parts after `/v1`. */
  async get(path, query = {}) {
    const search = new URLSearchParams({ ...query, vocabulary: VOCABULARY });
    const response = await fetch(`v1/${path.map(encodeURIComponent).join("/")}?${search}`, {
      headers: this.#headers,
      credentials: "omit", // or a 401 would bring up the browser's own prompt
      signal: AbortSignal.timeout(PATIENCE_MS),
    });
    const date = Date.parse(response.headers.get("Date"));
    if (date) synchronise(date * 1000 + SECOND, 5 * SECOND);
    if (response.ok) return response.json();
    const unreadable = { reason: "http", text: `the exchange answered ${response.status}` };
    throw new Refusal(await response.json().catch(() => unreadable));
  }

  /** The items of every page, or of enough pages to reach `most`. */
  async list(path, most = Infinity, query = {}) {
    const items = [];
    let after = "";
    while (after !== null && items.length < most) {
      const page = await this.get(path, { ...query, after, limit: Math.min(PAGE, most) });
      items.push(...page.items);
      after = page.next;
    }
    return items;
  }
}

export const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

/** Whether an error is the exchange's or the network's doing, and so worth another try. */
export const isOutage = (error) => error instanceof Refusal || error instanceof DOMException || error instanceof TypeError;

/** Run `job` for ever, with `ms` between runs. An outage waits for the next run. */
export async function repeat(ms, job, onOutage = () => {}) {
  for (;;) {
    try {
      await job();
    } catch (error) {
      if (isOutage(error)) onOutage();
      else reportError(error);
    }
    await pause(ms);
  }
}
