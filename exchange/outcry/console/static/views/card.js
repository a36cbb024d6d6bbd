// One auction: its terms, its countdown, the way to answer it, and at last its outcome.

import { h, set, write } from "../dom.js";
import { SECOND } from "../protocol.js";
import { cents, count, dollars, instrumentName, mechanismName, onTick, opposite, SIDES, signOf, timeOfDay, words } from "../terms.js";
import { now } from "../wire/clock.js";
import { newId } from "../wire/session.js";

function outcome({ ended, qty, mechanism, won }, response) {
  if (ended.reason === "unknown") return "Ended out of sight";
  const nothing = mechanism === "hal" ? "No step-up" : "No trade";
  const traded = ended.traded ? `Traded ${count(ended.traded)} of ${count(qty)}` : nothing;
  const isEarly = ended.reason !== "timer" && ended.reason !== "executed";
  return [traded, response && `yours ${count(response.filled || won)}`, isEarly && words(ended.reason)].filter(Boolean).join(" · ");
}

/** The inputs and buttons of a response. A SizeQuote hides its side, so it can be answered on either. */
function responseForm(app, auction, forOrder) {
  const { mechanism, side } = auction;
  const isFlash = mechanism === "hal";
  const ticks = app.market.classes.get(auction.class)?.settings.ticks;
  // To save typing, a flash's form starts with a price on a tick.
  const start = isFlash && auction.price && ticks ? dollars(onTick(ticks, cents(auction.price), -signOf(side))) : auction.price;
  const qty = h("input", { type: "number", min: 1, required: true, ariaLabel: "Quantity", value: Math.min(auction.qty, forOrder?.leaves ?? Infinity) });
  const price = h("input", { inputMode: "decimal", required: true, ariaLabel: "Price", placeholder: "Price", value: start ?? "" });
  const buttons = (side ? [opposite(side)] : ["buy", "sell"]).map((own) =>
    h(`button.primary.${own}`, { value: own }, side ? `Respond and ${own}` : SIDES[own]));
  const form = h("form.respond", {}, qty, price, ...buttons);
  form.onkeydown = (event) => {
    if (!side && event.key === "Enter" && !buttons.includes(event.target)) event.preventDefault(); // it would pick a side
  };
  form.onsubmit = async (event) => {
    event.preventDefault();
    if (auction.response) return;
    auction.response = { type: "sent" };
    const answer = await app.act({
      type: "respond", id: newId(), class: auction.class, auction: auction.auction,
      qty: Number(qty.value), price: price.value.trim(), side: side ? undefined : event.submitter.value, for_order: forOrder?.id,
    });
    auction.response = answer.type === "accepted" ? answer : null;
  };
  return form;
}

/** The floor broker takes the crowd's best price, or betters it. */
function executeForm(app, { id, class: symbol }) {
  const choice = (label, increments) =>
    h("button", { onclick: () => app.act({ type: "size_quote_execute", id, class: symbol, increments }) }, label);
  return h("div.respond", {}, ...["Trade", "1 better", "2 better"].map(choice));
}

export function auctionCard(app, auction) {
  const { mechanism, side, qty, price, isOwn } = auction;
  const name = instrumentName(auction);
  const [clock, note, bar] = [h("span.countdown"), h("span"), h("i.bar")];
  const title = h("button.link.name", { title: name, tabIndex: -1, onclick: () => app.market.choose(auction.series ?? auction.legs[0].series) }, name);
  const terms = h("span", { className: side ?? "" }, `${SIDES[side] ?? "Size"} ${count(qty)}${price ? ` @ ${price}` : ""}`);
  const isForOrder = !isOwn && mechanism === "hal" && app.role !== "market_maker"; // rule 4.6
  const forOrder = isForOrder ? app.account.bookedIn(auction.series).find((order) => order.side !== side) : null;
  const form = isOwn ? executeForm(app, auction) : responseForm(app, auction, forOrder);
  const why = h("button.link", { onclick: () => app.story.open(isOwn ? auction : auction.response) }, "Why?");
  const result = h("p.outcome", {}, note, why);
  const element = h(
    "article", { ariaLabel: `${mechanismName(mechanism)} ${auction.auction}` },
    h("p", {}, h("b.mechanism", {}, mechanismName(mechanism)), title, clock),
    h("p.terms", {}, terms, h("span.muted", {}, isOwn ? "yours" : forOrder ? `for ${forOrder.id}` : "")),
    h("div.answer", {}, form, result),
    bar,
  );

  function progress() {
    const { ended, response, result: best } = auction;
    const answered = response?.order_id && app.account.find(response.order_id);
    if (ended) return outcome(auction, answered);
    if (response) return answered ? `You ${answered.side} ${count(answered.qty)} @ ${answered.price}` : "Sent";
    return best || now() > auction.ends ? "Allocating" : "The crowd is responding";
  }

  function draw() {
    const { ended, response, result: best } = auction;
    const left = Math.max(0, auction.ends - now());
    const canAnswer = !ended && (isOwn ? Boolean(best) : !response && left > 0);
    if (!canAnswer && form.contains(document.activeElement)) element.parentElement.focus();
    set(element, { className: `card via-${mechanism} ${ended ? "ended" : "running"} ${isOwn ? "own" : ""}` });
    set(form, { hidden: !canAnswer });
    set(result, { hidden: canAnswer });
    set(why, { hidden: !ended || !(isOwn || response?.id) });
    write(clock, ended ? timeOfDay(auction.endedAt) : `${(left / SECOND).toFixed(1)} s`);
    write(note, progress(), ended?.traded ? "filled" : "muted");
    if (best) write(terms.nextSibling, best.price ? `best: ${count(best.qty)} @ ${best.price}` : "no responses");
    set(bar.style, { transform: `scaleX(${ended ? 0 : Math.min(1, left / (auction.ends - auction.time)).toFixed(3)})` });
  }
  return { auction, element, draw };
}
