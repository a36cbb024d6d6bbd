// The smile: implied volatility against strike, in the expiry that the reader is in.

import { $, keyed, mark, set, write } from "../dom.js";
import { dayName, parseSeries, shortName } from "../terms.js";
import { MEASURES } from "./measures.js";
import { every, labelsIn, marks, padded, PRICE_STEPS, scale, shape, through } from "./plot.js";

const MARGIN = { top: 4, right: 38, bottom: 17, left: 16 };

export function smileView({ market, chain }) {
  const svg = $("#smile svg");
  const [grid, money, line] = ["grid", "guide", "line"].map((name) => shape("path", svg, name));
  const [drawLabels, isDue] = [labelsIn(svg), every(500)];
  const drawDots = keyed(shape("g", svg), (point) => point.series, ({ series }) => {
    const element = Object.assign(shape("circle"), { onclick: () => market.choose(series) });
    const title = shape("title", element);
    const draw = ({ cx, cy, volatility }) => {
      mark(element, { cx, cy, r: 3.5 });
      set(title, { textContent: `${shortName(series)}: ${MEASURES.volatility.write(volatility)}` });
    };
    return { element, draw };
  });

  function draw() {
    const [expiry, { estimates }] = [chain.expiry(), market];
    if (!isDue(expiry)) return;
    market.inSmile = expiry ? estimates.smile(expiry) : [];
    const points = market.inSmile
      .map((series) => ({ series, strike: parseSeries(series).strike, volatility: estimates.series(series).volatility }))
      .filter((point) => point.volatility);
    const forward = expiry && estimates.expiry(expiry).forward;
    write($("#smile header span"), expiry ? `${dayName(expiry.date)} · implied volatility by strike` : "");

    const [right, bottom] = [svg.clientWidth - MARGIN.right, svg.clientHeight - MARGIN.bottom];
    const [first, last] = points.length ? [Math.min(forward, points[0].strike), Math.max(forward, points.at(-1).strike)] : [];
    const [low, high] = padded(points.map((point) => point.volatility * 100), 1.5);
    const [x, y] = [scale(first, last, MARGIN.left, right - 8), scale(low, high, bottom, MARGIN.top)];
    const dots = points.map((point) => ({ ...point, cx: x(point.strike), cy: y(point.volatility * 100) }));
    const levels = points.length ? marks(Math.max(0, low), high, PRICE_STEPS, Math.max(5, bottom / 20)) : [];
    mark(grid, { d: levels.map((level) => `M${MARGIN.left} ${y(level)}H${right}`).join("") });
    mark(money, { d: points.length ? `M${x(forward)} ${MARGIN.top}V${bottom}` : "" });
    mark(line, { d: through(dots.map(({ cx, cy }) => [cx, cy])) });
    drawDots(dots);
    drawLabels(points.length ? [
      ...levels.map((level) => ({ text: `${level}%`, x: right + 5, y: y(level) + 3.5, anchor: "start" })),
      ...marks(first * 100, last * 100, PRICE_STEPS, right / 55).map((strike) => ({ text: String(strike / 100), x: x(strike / 100), y: bottom + 12 })),
    ] : [{ text: "No prices yet", x: svg.clientWidth / 2, y: svg.clientHeight / 2 }]);
  }
  return { draw };
}
