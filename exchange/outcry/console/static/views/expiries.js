// The strip of expiries over the chain. It shows where the reader is, and jumps to the money in another.

import { $, h, keyed, set } from "../dom.js";
import { dayName } from "../terms.js";

export function expiriesView({ market, chain }) {
  const strip = $("#expiries");
  let current = null;
  const drawButtons = keyed(strip, (expiry) => expiry, (expiry) => {
    const root = expiry.root === market.class.symbol ? "" : `${expiry.root} `;
    const onclick = () => (chain.jumpTo(expiry), chain.focus());
    const element = h("button", { tabIndex: -1, onclick }, root + dayName(expiry.date));
    return { element, draw: () => set(element, { ariaCurrent: String(expiry === current) }) };
  });
  strip.addEventListener("wheel", (event) => (strip.scrollLeft += event.deltaY), { passive: true });

  function draw() {
    const before = current;
    current = chain.expiry();
    drawButtons(market.class?.chain.expiries ?? []);
    const button = current !== before && $("[aria-current=true]", strip);
    if (button) strip.scrollLeft = button.offsetLeft - (strip.clientWidth - button.offsetWidth) / 2;
  }

  function step(by) {
    const expiries = market.class?.chain.expiries ?? [];
    const next = expiries[expiries.indexOf(chain.expiry()) + by];
    if (next) chain.jumpTo(next);
  }
  return { draw, step };
}
