// An option's price and greeks, and the volatility that a price implies. It mirrors `outcry.protocol.black_scholes`.
// An option is `{underlying, strike, years, isCall}`, in dollars. A volatility of 0.3 is 30% a year.

const [LEAST_VOLATILITY, MOST_VOLATILITY] = [1e-4, 100];
const HALVINGS = 26;
const ROUNDING = 1e-9;

const density = (x) => Math.exp((-x * x) / 2) / Math.sqrt(2 * Math.PI);

/** The normal distribution, by its series: 1/2 + density(x) (x + x³/3 + x⁵/15 + …). */
function normal(x) {
  if (Math.abs(x) > 8) return x > 0 ? 1 : 0;
  let sum = 0;
  for (let term = x, odd = 3; sum + term !== sum && odd < 1000; odd += 2) [sum, term] = [sum + term, (term * x * x) / odd];
  return 0.5 + density(x) * sum;
}

/** For one share. `vega` is for a point of volatility, and `theta` for a day. */
export function greeks({ underlying, strike, years, isCall }, volatility) {
  const sign = isCall ? 1 : -1;
  if (years <= 0 || volatility <= 0 || underlying <= 0) {
    const gain = sign * (underlying - strike);
    return { price: Math.max(gain, 0), delta: gain > 0 ? sign : 0, gamma: 0, vega: 0, theta: 0 };
  }
  const deviation = volatility * Math.sqrt(years);
  const d1 = Math.log(underlying / strike) / deviation + deviation / 2;
  const delta = sign * normal(sign * d1);
  return {
    price: Math.max(0, underlying * delta - sign * strike * normal(sign * (d1 - deviation))),
    delta,
    gamma: density(d1) / (underlying * deviation),
    vega: (underlying * density(d1) * Math.sqrt(years)) / 100,
    theta: (-underlying * density(d1) * deviation) / (2 * years * 365),
  };
}

/** Null if no volatility gives `value`, as when it is no more than exercise would pay today. */
export function impliedVolatility(option, value) {
  let [low, high] = [LEAST_VOLATILITY, MOST_VOLATILITY];
  if (!(greeks(option, low).price + ROUNDING < value && value < greeks(option, high).price)) return null;
  for (let step = 0; step < HALVINGS; step++) {
    const middle = Math.sqrt(low * high);
    if (greeks(option, middle).price < value) low = middle;
    else high = middle;
  }
  return Math.sqrt(low * high);
}
