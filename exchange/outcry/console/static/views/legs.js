// The legs of the spread on the ticket. They are kept as the buyer holds them, and shown as they would trade.

import { h, keyed, write } from "../dom.js";
import { MAX_LEG_RATIO, MAX_LEGS, MAX_QTY } from "../protocol.js";
import { cents, isStock, netMultiplier, opposite, parseSeries, shortName, SIDES, signOf } from "../terms.js";

export function legsEditor(element, market, onChange) {
  let legs = [];
  let packageSide = "buy";
  const turnedIfSelling = (side) => (packageSide === "buy" ? side : opposite(side));
  const change = (next) => {
    legs = next;
    onChange();
  };

  const drawLegs = keyed(element, (leg) => leg, (leg) => {
    const edit = (terms) => (Object.assign(leg, terms), onChange());
    const isShares = isStock(leg.series);
    const { root } = parseSeries(leg.series);
    const name = isShares ? "shares of stock" : `${root === market.class.symbol ? "" : `${root} `}${shortName(leg.series)}`;
    const side = h("button", { type: "button", title: "Turn this leg round", onclick: () => edit({ side: opposite(leg.side) }) });
    const ratio = h("input", { type: "number", min: 1, max: isShares ? MAX_QTY : MAX_LEG_RATIO, value: leg.ratio, required: true, ariaLabel: `Ratio of ${name}` });
    ratio.oninput = () => edit({ ratio: Number(ratio.value) });
    const remove = h("button.link", { type: "button", ariaLabel: `Remove ${name}`, onclick: () => change(legs.filter((each) => each !== leg)) }, "✕");
    const draw = () => write(side, SIDES[turnedIfSelling(leg.side)], turnedIfSelling(leg.side));
    return { element: h("div.leg", {}, side, ratio, h("span", {}, name), remove), draw };
  });

  return {
    get legs() {
      return legs;
    },

    /** Whether the package is bought or sold. */
    get side() {
      return packageSide;
    },
    set side(side) {
      packageSide = side;
    },

    /** `traded` is the side on which this leg is to trade. A new spread starts as one to buy. */
    add(series, traded) {
      if (!legs.length) packageSide = "buy";
      const side = turnedIfSelling(traded);
      const known = legs.find((leg) => leg.series === series);
      if (known) known.side = side;
      const ratio = isStock(series) ? netMultiplier(market.class.settings, legs) : 1;
      change(known || legs.length === MAX_LEGS ? legs : [...legs, { series, side, ratio }]);
    },

    /** The sum in cents of the legs' prices that this side faces, or null if one has none. */
    derived(side) {
      const prices = legs.map((leg) => cents(market.tops.get(leg.series)?.[leg.side === side ? "ask" : "bid"]));
      if (legs.length < 2 || prices.includes(null)) return null;
      const weight = ({ series, ratio }) => (isStock(series) ? ratio / netMultiplier(market.class.settings, legs) : ratio);
      return Math.round(legs.reduce((net, leg, at) => net + prices[at] * weight(leg) * signOf(leg.side), 0));
    },

    draw(isShown) {
      if (legs.some((leg) => !market.class?.hasBook(leg.series))) change(legs.filter((leg) => market.class?.hasBook(leg.series)));
      drawLegs(isShown ? legs : []);
    },
  };
}
