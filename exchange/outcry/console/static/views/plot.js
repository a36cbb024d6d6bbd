// What every chart is drawn with.

import { keyed, mark } from "../dom.js";

export const PRICE_STEPS = [1, 10, 100, 1e3, 1e4, 1e5, 1e6, 1e7].flatMap((power) => [power, 2 * power, 5 * power]);

export function shape(tag, parent, className = "") {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  mark(element, { class: className });
  return parent?.appendChild(element) ?? element;
}

/** Gives the function that takes `low` to the pixel `from`, and `high` to `to`. */
export const scale = (low, high, from, to) => (value) => Math.round((from + ((value - low) / (high - low || 1)) * (to - from)) * 10) / 10;

/** The least and the greatest of `values`, with a margin of at least `least` round them. */
export function padded(values, least) {
  const [low, high] = [Math.min(...values), Math.max(...values)];
  const margin = Math.max(least, (high - low) / 8);
  return [low - margin, high + margin];
}

/** The multiples, between `low` and `high`, of the first of `steps` that gives no more than `most`. */
export function marks(low, high, steps, most) {
  const step = steps.find((each) => (high - low) / each <= most) ?? steps.at(-1);
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, at) => (first + at) * step);
}

export const through = (points) => points.map(([x, y], at) => `${at ? "L" : "M"}${x} ${y}`).join("");

/** Gives the function that draws labels, each `{text, x, y, anchor?}`. */
export const labelsIn = (svg) => keyed(shape("g", svg), (label) => label.text, ({ text }) => {
  const element = Object.assign(shape("text"), { textContent: text });
  return { element, draw: ({ x, y, anchor = "middle" }) => mark(element, { x, y, "text-anchor": anchor }) };
});

/** Gives a check that is true every `ms`, and at once if what it is given has changed. */
export function every(ms) {
  let last = { at: -Infinity };
  return (subject) => {
    if (subject === last.subject && performance.now() - last.at < ms) return false;
    last = { subject, at: performance.now() };
    return true;
  };
}
