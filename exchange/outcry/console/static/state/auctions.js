// The auctions that a member is told of, and its own, of which it gets no notice.

import { SECOND } from "../protocol.js";
import { now } from "../wire/clock.js";

const LOST = { reason: "unknown" };
const OVERDUE = 10 * SECOND;

function noteResponse(auction, response) {
  auction.responses[response.side] = response;
  response.legs ??= auction.legs;
}

export class Auctions {
  #running = new Map();
  #arrivals = [];
  #unconfirmed = new Set(); // those from before a reconnect, until a snapshot names them

  /** Those begun since the last call. Each gains `ended` when it is over. */
  takeArrivals() {
    for (const [key, auction] of this.#running) {
      const secondPeriod = auction.ends - auction.time; // some have one, which their notice does not give
      if (now() > auction.ends + secondPeriod + OVERDUE) this.#end(key, LOST);
    }
    return this.#arrivals.splice(0);
  }

  apply(event, account) {
    if (event.type === "welcome") this.#unconfirmed = new Set(this.#running.keys());
    if (event.type === "snapshot_end" && event.channel === "auctions") this.#endUnconfirmed(account);
    if (event.auction == null) return;
    const key = `${event.class} ${event.auction}`;
    const auction = this.#running.get(key);
    if (event.type === "auction") this.#notice(key, event, account);
    else if (event.type === "auction_ended") this.#end(key, event);
    else if (event.type === "flashed") this.#startOwn(key, account.find(event.order_id), { ...event, mechanism: "hal" });
    else if (event.type === "auctioned") this.#startOwn(key, account.find(event.order_id), { ...event, mechanism: "coa" });
    else if (event.type === "accepted" && event.mechanism) this.#startOwn(key, event, event);
    else if (auction && event.type === "accepted" && event.command === "respond") noteResponse(auction, account.find(event.order_id));
    else if (event.type === "size_quote_result") {
      const choosing = { result: event, time: event.time, ends: event.ends };
      if (auction) Object.assign(auction, choosing);
      else this.#startOwn(key, account.find(event.order_id), choosing);
    } else if (auction && event.type === "fill" && !auction.isOwn) auction.won += event.net ? 0 : event.qty;
  }

  /** A snapshot repeats the notices of those still running, which the member may have answered already. */
  #notice(key, notice, account) {
    if (this.#running.get(key)?.ends === notice.ends) return this.#unconfirmed.delete(key);
    this.#start(key, notice);
    for (const order of account.open.values()) {
      if (order.class === notice.class && order.auction === notice.auction) noteResponse(this.#running.get(key), order);
    }
  }

  /** No snapshot has the member's own cross, but that runs for as long as its order is open. */
  #endUnconfirmed(account) {
    for (const key of this.#unconfirmed) {
      const { contras, order_id: orderId } = this.#running.get(key);
      if (!(contras && account.open.has(orderId))) this.#end(key, LOST);
    }
    this.#unconfirmed.clear();
  }

  #startOwn(key, order, terms) {
    if (order && terms.ends > now()) this.#start(key, { ...order, ...terms, isOwn: true });
  }

  #start(key, terms) {
    this.#end(key, LOST); // a new journal has used the number again
    const auction = { ...terms, key, responses: {}, won: 0, ended: null };
    this.#running.set(key, auction);
    if (this.#arrivals.push(auction) > 100) this.#arrivals.shift(); // nothing is drawn in a hidden tab
  }

  #end(key, ended) {
    const auction = this.#running.get(key);
    if (auction) Object.assign(auction, { ended, endedAt: now() });
    this.#running.delete(key);
    this.#unconfirmed.delete(key);
  }
}
