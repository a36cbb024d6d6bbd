// Prices, series and times, read from the wire and written as a trader says them.

import { COMMANDS_BY_ROLE, CONTRACT_SIZE, MECHANISM_NAMES, MINI_SIZE, TICK_BREAK, TICKS } from "./protocol.js";

const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");
const grouped = new Intl.NumberFormat("en-US");

export const SIDES = { buy: "Buy", sell: "Sell" };
export const PHASES = { pre_open: "Pre-open", open: "Open", halted: "Halted", closed: "Closed" };

/** How to word the class settings that are named after an auction, by the end of the name. */
const AUCTION_SETTINGS = {
  period: (seconds) => `${seconds} s`,
  exposure: (seconds) => `${seconds} s`,
  allocation: (seconds) => `then ${seconds} s to allocate`,
  min_size: (size) => `from ${count(size)} contracts`,
};

export const opposite = (side) => (side === "buy" ? "sell" : "buy");
export const signOf = (side) => (side === "buy" ? 1 : -1);
export const words = (code) => code.replaceAll("_", " ");
export const sentence = (text) => text.charAt(0).toUpperCase() + text.slice(1);
export const label = (code) => sentence(words(code));
export const mechanismName = (via) => sentence(MECHANISM_NAMES[via] ?? words(via));
export const maySend = (role, command) => COMMANDS_BY_ROLE[role]?.includes(command) ?? false;
export const tradesOptions = (role) => maySend(role, "respond"); // a venue may send orders, but only in a stock
export const count = (number) => (Math.abs(number) < 1000 ? String(number) : grouped.format(number));
export const cents = (price) => (price == null ? null : Math.round(Number(price) * 100));
export const dollars = (amount) => (amount / 100).toFixed(2);

export const toneOf = (amount) => (amount > 0 ? "buy" : amount < 0 ? "sell" : "muted");
export const signed = (number) => `${number < 0 ? "−" : number > 0 ? "+" : ""}${count(Math.abs(number))}`;

/** To so many decimal places, and never minus zero. */
export const fixed = (number, places) => Number(number.toFixed(places)).toFixed(places).replace("-", "−");

/** The middle of the NBBO in dollars, or of our own quote if a stale one elsewhere crosses it. Null without both sides. */
export function midpoint(top) {
  for (const [bid, ask] of top ? [[top.national_bid, top.national_ask], [top.bid, top.ask]] : []) {
    if (bid && ask && cents(bid) <= cents(ask)) return (cents(bid) + cents(ask)) / 200;
  }
  return null;
}

/** `−$1,234.50`, from cents. `plus` goes before a gain. */
export function exactMoney(amount, plus = "") {
  const size = Math.abs(amount);
  return `${amount < 0 ? "−" : amount > 0 ? plus : ""}$${count(Math.floor(size / 100))}.${String(size % 100).padStart(2, "0")}`;
}

/** `+$1,235`, from cents. */
export function money(amount) {
  const whole = Math.round(amount / 100);
  return `${whole < 0 ? "−" : whole > 0 ? "+" : ""}$${count(Math.abs(whole))}`;
}

/** `3 s, from 500 contracts`: how a class has set an auction up. */
export function auctionTerms(mechanism, settings) {
  if (settings[mechanism] === false) return "off";
  const known = Object.keys(AUCTION_SETTINGS).filter((ending) => `${mechanism}_${ending}` in settings);
  return known.map((ending) => AUCTION_SETTINGS[ending](settings[`${mechanism}_${ending}`])).join(", ");
}

/** For offering a price: the nearest tick at or over `price` if `direction` is 1, at or under it if -1. */
export function onTick(table, price, direction) {
  const tick = TICKS[table][price < TICK_BREAK ? 0 : 1];
  return (direction > 0 ? Math.ceil(price / tick) : Math.floor(price / tick)) * tick;
}

/** Whether another exchange has a better `bid` or `ask` than ours. */
export const isBetterAway = (top, edge) => top[`national_${edge}`] != null && top[`national_${edge}`] !== top[edge];

/** A class's stock is named by the class's symbol, which has no date or strike. */
export const isStock = (symbol) => symbol.length < 16;

/** How many times its price one contract, or one share, costs in a class with these settings. */
export function multiplier(settings, symbol) {
  if (isStock(symbol)) return 1;
  const { root } = parseSeries(symbol);
  return settings?.multipliers[root] ?? (root.endsWith("7") ? MINI_SIZE : CONTRACT_SIZE);
}

/** That of a package's options, by which its net price is multiplied. */
export function netMultiplier(settings, legs) {
  const option = legs.find((leg) => !isStock(leg.series));
  return option ? multiplier(settings, option.series) : CONTRACT_SIZE;
}

export function parseSeries(symbol) {
  const tail = symbol.slice(-15);
  return {
    root: symbol.slice(0, -15),
    expiry: `20${tail.slice(0, 2)}-${tail.slice(2, 4)}-${tail.slice(4, 6)}`,
    right: tail[6],
    strike: Number(tail.slice(7)) / 1000,
  };
}

export const dayName = (date) => `${Number(date.slice(8))} ${MONTHS[date.slice(5, 7) - 1]} ${date.slice(2, 4)}`;
export const daysBetween = (from, to) => Math.round((Date.parse(to) - Date.parse(from)) / 864e5);

/** `15 Jan 27 50 C`: for where the class is plain. */
export function shortName(symbol) {
  if (isStock(symbol)) return "Stock";
  const { expiry, strike, right } = parseSeries(symbol);
  return `${dayName(expiry)} ${strike} ${right}`;
}

export function seriesName(symbol) {
  if (isStock(symbol)) return `${symbol} stock`;
  const { root, expiry, strike, right } = parseSeries(symbol);
  return `${root} ${dayName(expiry)} ${strike} ${right === "C" ? "Call" : "Put"}`;
}

/** The name of whatever has `series` or `legs`. Legs in one expiry name it once. */
export function instrumentName({ series, legs }) {
  if (!legs) return series ? seriesName(series) : "Spread";
  const stock = legs.find((leg) => isStock(leg.series));
  const terms = legs.filter((leg) => leg !== stock).map((leg) => ({ ratio: 1, ...leg, ...parseSeries(leg.series) }));
  const parts = terms.map((leg, index) => {
    const day = leg.expiry === terms[index - 1]?.expiry ? "" : `${index ? "/ " : ""}${dayName(leg.expiry)} `;
    return `${day}${leg.side === "buy" ? "+" : "−"}${leg.ratio > 1 ? `${leg.ratio}×` : ""}${leg.strike}${leg.right}`;
  });
  if (stock) parts.push(`${stock.side === "buy" ? "+" : "−"}${count(stock.ratio)} shares`);
  return `${terms[0].root} ${parts.join(" ")}`;
}

/** An order's less usual instructions, each in a few words. */
export function instructionsIn({ stop, display, min_qty: least, post_only: isPostOnly, sweep }) {
  const all = [stop && `stop ${stop}`, display && `show ${count(display)}`, least && `minimum ${count(least)}`, isPostOnly && "post-only", sweep && "sweep"];
  return all.filter(Boolean);
}

export function timeOfDay(micros, precise = false) {
  if (micros == null) return "";
  const time = new Date(micros / 1000);
  const text = time.toTimeString().slice(0, 8);
  return precise ? `${text}.${String(time.getMilliseconds()).padStart(3, "0")}` : text;
}
