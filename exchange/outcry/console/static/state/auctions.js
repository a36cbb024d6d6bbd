// The auctions that a member is told of, and its own, of which it gets no notice.

import { SECOND } from "../protocol.js";
import { now } from "../wire/clock.js";

const LOST = { reason: "unknown" };
const OVERDUE = 10 * SECOND;

export class Auctions {
  #running = new Map();
  #arrivals = [];
  #sent = new Map(); // a cross's id -> its mechanism
  #market;

  constructor(market) {
    this.#market = market;
  }

  /** Those begun since the last call. Each gains `ended` when it is over. */
  takeArrivals() {
    for (const [key, auction] of this.#running) {
      const secondPeriod = auction.ends - auction.time; // some have one, which their notice does not give
      if (now() > auction.ends + secondPeriod + OVERDUE) this.#end(key, LOST);
    }
    return this.#arrivals.splice(0);
  }

  apply(event, account) {
    if (event.type === "welcome") for (const key of this.#running.keys()) this.#end(key, LOST);
    if (event.auction == null) return;
    const key = `${event.class} ${event.auction}`;
    const auction = this.#running.get(key);
    if (event.type === "auction") this.#start(key, event);
    else if (event.type === "auction_ended") this.#end(key, event);
    else if (event.type === "flashed") this.#startOwn(key, account.find(event.order_id), { ...event, mechanism: "hal" });
    else if (event.type === "accepted" && event.contras) this.#startOwn(key, event, this.#crossTerms(event));
    else if (auction?.legs && event.command === "respond") account.find(event.order_id).legs ??= auction.legs;
    else if (auction && event.type === "size_quote_result") Object.assign(auction, { result: event, time: event.time, ends: event.ends });
    else if (auction && event.type === "fill" && !auction.isOwn) auction.won += event.net ? 0 : event.qty;
  }

  /** `accepted` does not say which mechanism a cross uses; the ticket that sent it does, by `expect`. */
  #crossTerms(accepted) {
    const mechanism = accepted.command === "cross" ? this.#sent.get(accepted.id) : accepted.command;
    this.#sent.delete(accepted.id);
    const period = this.#market.classes.get(accepted.class)?.settings[`${mechanism}_period`] ?? 0;
    return { mechanism, ends: accepted.time + period * SECOND };
  }

  expect(cross) {
    this.#sent.set(cross.id, cross.mechanism);
  }

  #startOwn(key, order, terms) {
    if (order && terms.mechanism && terms.ends > now()) this.#start(key, { ...order, ...terms, isOwn: true });
  }

  #start(key, terms) {
    const auction = { ...terms, key, won: 0, ended: null };
    this.#running.set(key, auction);
    if (this.#arrivals.push(auction) > 100) this.#arrivals.shift(); // nothing is drawn in a hidden tab
  }

  #end(key, ended) {
    const auction = this.#running.get(key);
    if (auction) Object.assign(auction, { ended, endedAt: now() });
    this.#running.delete(key);
  }
}
