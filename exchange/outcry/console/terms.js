// Prices, series and times, read from the wire and written as a trader says them.

const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");
const TICKS = { standard: [5, 10], penny: [1, 5], all_penny: [1, 1] };
const TICK_BREAK = 300;
const grouped = new Intl.NumberFormat("en-US");

export const SECOND = 1e6;
export const CONTRACT_SIZE = 100;
export const SIDES = { buy: "Buy", sell: "Sell" };
export const PHASES = { pre_open: "Pre-open", open: "Open", halted: "Halted", closed: "Closed" };
export const VIA = {
  book: "Book", opening: "Opening", hal: "Flash", linkage: "Linkage",
  aim: "AIM", sam: "SAM", size_quote: "SizeQuote", complex: "Spread",
};

export const opposite = (side) => (side === "buy" ? "sell" : "buy");
export const signOf = (side) => (side === "buy" ? 1 : -1);
export const words = (code) => code.replaceAll("_", " ");
export const count = (number) => (Math.abs(number) < 1000 ? String(number) : grouped.format(number));
export const cents = (price) => (price == null ? null : Math.round(Number(price) * 100));
export const dollars = (amount) => (amount / 100).toFixed(2);

export function money(amount) {
  const whole = Math.round(amount / 100);
  return `${whole < 0 ? "−" : whole > 0 ? "+" : ""}$${count(Math.abs(whole))}`;
}

/** Rule 1.1. */
export const tickAt = (table, price) => TICKS[table][price < TICK_BREAK ? 0 : 1];

/** The nearest tick at or over `price` if `direction` is 1, and at or under it if it is -1. */
export function onTick(table, price, direction) {
  const tick = tickAt(table, price);
  return (direction > 0 ? Math.ceil(price / tick) : Math.floor(price / tick)) * tick;
}

/** Whether another exchange has a better `bid` or `ask` than ours. */
export const isBetterAway = (top, edge) => top[`national_${edge}`] != null && top[`national_${edge}`] !== top[edge];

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
  const { expiry, strike, right } = parseSeries(symbol);
  return `${dayName(expiry)} ${strike} ${right}`;
}

export function seriesName(symbol) {
  const { root, expiry, strike, right } = parseSeries(symbol);
  return `${root} ${dayName(expiry)} ${strike} ${right === "C" ? "Call" : "Put"}`;
}

/** The name of whatever has `series` or `legs`. Legs in one expiry name it once. */
export function instrumentName({ series, legs }) {
  if (!legs) return series ? seriesName(series) : "Spread";
  const terms = legs.map((leg) => ({ ratio: 1, ...leg, ...parseSeries(leg.series) }));
  const parts = terms.map((leg, index) => {
    const day = leg.expiry === terms[index - 1]?.expiry ? "" : `${index ? "/ " : ""}${dayName(leg.expiry)} `;
    return `${day}${leg.side === "buy" ? "+" : "−"}${leg.ratio > 1 ? `${leg.ratio}×` : ""}${leg.strike}${leg.right}`;
  });
  return `${terms[0].root} ${parts.join(" ")}`;
}

export function timeOfDay(micros, precise = false) {
  if (micros == null) return "";
  const time = new Date(micros / 1000);
  const text = time.toTimeString().slice(0, 8);
  return precise ? `${text}.${String(time.getMilliseconds()).padStart(3, "0")}` : text;
}
