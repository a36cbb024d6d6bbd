// The numbers that describe an option: what each is called, what it means, and how it is written.

import { count, fixed } from "../terms.js";

export const MEASURES = {
  volume: { title: "Volume", write: (qty) => (qty ? count(qty) : ""), help: "The contracts traded here today." },
  midpoint: { title: "Mid", write: (price) => fixed(price, 2), help: "Halfway between the best bid and the best offer on any exchange." },
  volatility: {
    title: "IV", write: (volatility) => `${fixed(volatility * 100, 1)}%`,
    help: "Implied volatility: how much the stock would have to move in a year for the option to be worth its price.",
  },
  delta: { title: "Delta", write: (delta) => fixed(delta, 2), help: "What the option's price gains when the stock rises by $1." },
  gamma: { title: "Gamma", write: (gamma) => fixed(gamma, 3), help: "How much delta grows when the stock rises by $1." },
  vega: { title: "Vega", write: (vega) => fixed(vega, 3), help: "What the option's price gains when volatility rises by a point, as from 30% to 31%." },
  theta: { title: "Theta", write: (theta) => fixed(theta, 3), help: "What the option's price gains as a day passes. It is negative: time wears an option away." },
};
