// A member's own orders, fills and positions.

import { cents, count, label, mechanismName, opposite, seriesName, signOf, words } from "../terms.js";

const OPEN_ORDERS_READ = 10_000;
const FINISHED_KEPT = 500;
const FILLS_KEPT = 500;
const REST = 10; // after reading the statement, as a multiple of the time it took: a large one is costly to value
const LONGEST_REST_MS = 15_000;

const DESKS = { par: "Held at PAR", booth: "Held in booth" };
// An event in neither list is shown under its own name, so a new kind needs no code here.
const LEAVES_STAGE_ALONE = ["accepted", "lent", "returned", "route_returned", "size_quote_result"];
const NOT_NEWS = ["accepted", "rejected", "fill", "kill_switch", "alert", "linkage_order", "lent", "returned", "quote_adjusted", "quotes_pulled"];

/** What to tell the member of an event that belongs to no order and no panel; null for any other. */
export function newsIn({ type, seq, order_id: orderId, text, qty, series, outcome }) {
  if (!seq || orderId || NOT_NEWS.includes(type)) return null;
  const detail = text ?? [qty && count(qty), series && seriesName(series)].filter(Boolean).join(" ");
  return detail ? `${label(outcome ?? type)}: ${detail}` : label(type);
}

/** An order's state in a few words, and the tone to show it in. */
export function statusOf(order) {
  if (order.leaves) return [order.stage, order.stage === "Booked" ? "booked" : "working"];
  if (!order.cancelled) return [`Filled · ${[...order.vias].join(", ") || "earlier"}`, "filled"];
  if (order.reason === "auction_ended") return [order.filled ? "Part filled" : "Not filled", "muted"];
  const why = order.reason === "requested" ? "" : ` · ${words(order.reason)}`;
  return [`${order.filled ? "Part filled" : "Cancelled"}${why}`, "muted"];
}

export const sizeOf = (order) => order.filled + order.leaves + order.cancelled;

export class Account {
  /** By `order_id`, oldest first. */
  open = new Map();
  /** Newest first, as are `fills`. */
  finished = [];
  fills = [];
  isKilled = false;
  /** The exchange's last answer to `/v1/account`. */
  statement = null;
  #ledger = null; // series -> its fills' net quantity, cost and fees, if every fill is known
  #restsUntil = 0;

  /** Events give new values, so replaying older ones over what is read here ends in the right state. */
  async begin(api, isWholeHistory) {
    const views = await api.list(["orders"], OPEN_ORDERS_READ);
    Object.assign(this, { open: new Map(), finished: [], fills: [], statement: null });
    this.#ledger = isWholeHistory ? new Map() : null;
    for (const view of views) {
      this.#add(view, DESKS[view.desk] ?? (view.booked ? "Booked" : view.auction ? "In auction" : view.waiting ? "Waiting" : "Working"));
    }
  }

  #add(terms, stage) {
    const order = { filled: 0, leaves: terms.qty, cancelled: 0, cost: 0, costed: 0, vias: new Set(), ...terms, stage };
    this.open.set(order.order_id, order);
  }

  find(orderId) {
    return this.open.get(orderId) ?? this.finished.find((order) => order.order_id === orderId);
  }

  /** The open orders that rest in a series. */
  bookedIn(series) {
    return [...this.open.values()].filter((order) => order.series === series && order.stage === "Booked");
  }

  apply(event) {
    if (event.type === "welcome") this.isKilled = Boolean(event.killed);
    if (!event.seq) return;
    if (event.type === "expired") return this.#expire(event);
    if (event.type === "accepted" && event.order_id && event.side) return this.#accepted(event);
    if (event.type === "kill_switch") this.isKilled = event.engaged;
    if (event.type === "fill") this.#fill(event);
    const order = this.open.get(event.order_id);
    if (!order) return;
    this.#advance(order, event);
    order.version = event.seq;
    if (!order.leaves) {
      this.open.delete(order.order_id);
      if (this.finished.unshift(order) > FINISHED_KEPT) this.finished.pop();
    }
  }

  #accepted(event) {
    this.#add({ ...event, waiting: Boolean(event.stop) }, { order: event.stop ? "Waiting" : "Working", respond: "Responding" }[event.command] ?? "In auction");
    for (const contra of event.contras ?? []) {
      this.#add({ ...event, ...contra, command: "contra", side: opposite(event.side) }, "Contra side");
    }
  }

  #advance(order, event) {
    switch (event.type) {
      case "booked":
        return Object.assign(order, { stage: "Booked", booked: event.qty });
      case "flashed":
        return Object.assign(order, { stage: "Flashed", booked: 0 });
      case "elected":
        return Object.assign(order, { stage: "Elected", waiting: false });
      case "auctioned":
        return Object.assign(order, { stage: "In auction", booked: 0 });
      case "routed":
        return (order.stage = `Routed to ${event.venue}`);
      case "held":
        return (order.stage = DESKS[event.desk]);
      case "cancel_pending":
        return (order.stage = "Cancelling");
      case "replaced":
        return Object.assign(order, { leaves: event.qty, price: event.price, stop: event.stop ?? order.stop });
      case "cancelled":
        return Object.assign(order, { leaves: event.leaves, cancelled: order.cancelled + event.qty, reason: event.reason });
      case "fill":
        return this.#fillOrder(order, event);
      default:
        if (!LEAVES_STAGE_ALONE.includes(event.type)) order.stage = label(event.type);
    }
  }

  /** A package has a fill for each leg, all with the same `filled`. */
  #fillOrder(order, fill) {
    const qty = fill.net ? Math.max(0, fill.filled - order.filled) : fill.qty;
    order.cost += qty * cents(fill.net ?? fill.price);
    order.costed += qty;
    order.vias.add(mechanismName(fill.via));
    Object.assign(order, { filled: fill.filled, leaves: fill.leaves });
    if (fill.via === "linkage" && order.booked) order.stage = "Booked";
  }

  #fill(fill) {
    if (this.fills.unshift(fill) > FILLS_KEPT) this.fills.pop();
    const bought = fill.qty * signOf(fill.side);
    this.#move(fill.series, bought, bought * cents(fill.price), cents(fill.fee) ?? 0);
  }

  /** Shares that an option became count as bought or sold at its strike. */
  #expire(event) {
    if (event.shares) this.#move(event.class, event.shares, -cents(event.cash), 0);
  }

  #move(series, qty, paid, fee) {
    const sums = this.#ledger?.get(series) ?? { qty: 0, paid: 0, fees: 0 };
    this.#ledger?.set(series, { qty: sums.qty + qty, paid: sums.paid + paid, fees: sums.fees + fee });
  }

  async readStatement(api) {
    const start = performance.now();
    if (start < this.#restsUntil) return;
    this.statement = await api.get(["account"]);
    this.#restsUntil = performance.now() + Math.min(LONGEST_REST_MS, REST * (performance.now() - start));
  }

  get positions() {
    return this.statement?.positions ?? [];
  }

  /** In cents after fees, at a `mark` in cents; null if some of the member's fills are older than those read. */
  profit(series, mark, multiplier) {
    const sums = this.#ledger?.get(series);
    return sums ? (sums.qty * mark - sums.paid) * multiplier - sums.fees : null;
  }
}
