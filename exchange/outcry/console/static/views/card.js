// One auction: its terms, its countdown, the way to answer it, and at last its outcome.

import { h, set, write } from "../dom.js";
import { SECOND } from "../protocol.js";
import { sizeOf } from "../state/account.js";
import { cents, count, dollars, instrumentName, mechanismName, onTick, opposite, SIDES, signOf, timeOfDay, words } from "../terms.js";
import { now } from "../wire/clock.js";
import { newId } from "../wire/session.js";

function outcome({ ended, qty, mechanism, won }, responses) {
  if (ended.reason === "unknown") return "Ended out of sight";
  const nothing = mechanism === "hal" ? "No step-up" : "No trade";
  const traded = ended.traded ? `Traded ${count(ended.traded)} of ${count(qty)}` : nothing;
  const isEarly = ended.reason !== "timer" && ended.reason !== "executed";
  const filled = responses.reduce((sum, response) => sum + response.filled, 0);
  return [traded, responses.length && `yours ${count(filled || won)}`, isEarly && words(ended.reason)].filter(Boolean).join(" · ");
}

/** The inputs and buttons of a response. A SizeQuote hides its side, so it can be answered once on each. */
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
    const own = side ? opposite(side) : event.submitter.value;
    if (own in auction.responses) return;
    auction.responses[own] = null; // until it is accepted
    const answer = await app.act({
      type: "respond", id: newId(), class: auction.class, auction: auction.auction,
      qty: Number(qty.value), price: price.value.trim(), side: side ? undefined : own, for_order: forOrder?.id,
    });
    if (answer.type !== "accepted" && !auction.responses[own]) delete auction.responses[own];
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
  const why = h("button.link", { onclick: () => app.story.open(isOwn ? auction : (accepted().find((each) => each.filled) ?? accepted()[0])) }, "Why?");
  const result = h("p.outcome", {}, note, why);
  const element = h(
    "article", { ariaLabel: `${mechanismName(mechanism)} ${auction.auction}` },
    h("p", {}, h("b.mechanism", {}, mechanismName(mechanism)), title, clock),
    h("p.terms", {}, terms, h("span.muted", {}, isOwn ? "yours" : forOrder ? `for ${forOrder.id}` : "")),
    h("div.answer", {}, form, result),
    bar,
  );

  const accepted = () => Object.values(auction.responses).filter(Boolean);

  function progress() {
    const { ended, responses, result: best } = auction;
    if (ended) return outcome(auction, accepted());
    if (Object.values(responses).includes(null)) return "Sent";
    if (accepted().length) return `You ${accepted().map((each) => `${each.side} ${count(sizeOf(each))} @ ${each.price}`).join(" · ")}`;
    return best || now() > auction.ends ? "Allocating" : "The crowd is responding";
  }

  function draw() {
    const { ended, responses, result: best } = auction;
    const left = Math.max(0, auction.ends - now());
    const buttons = [...form.querySelectorAll("button")];
    const canAnswer = !ended && (isOwn ? Boolean(best) : left > 0 && buttons.some(({ value }) => !(value in responses)));
    if (!canAnswer && form.contains(document.activeElement)) element.parentElement.focus();
    // Not hidden, or the other side's button would move under a double click.
    for (const button of buttons) set(button, { disabled: button.value in responses });
    set(element, { className: `card via-${mechanism} ${ended ? "ended" : "running"} ${isOwn ? "own" : ""}` });
    set(form, { hidden: !canAnswer });
    set(result, { hidden: canAnswer });
    set(why, { hidden: !ended || !(isOwn || accepted().length) });
    write(clock, ended ? timeOfDay(auction.endedAt) : `${(left / SECOND).toFixed(1)} s`);
    write(note, progress(), ended?.traded ? "filled" : "muted");
    if (best) write(terms.nextSibling, best.price ? `best: ${count(best.qty)} @ ${best.price}` : "no responses");
    set(bar.style, { transform: `scaleX(${ended ? 0 : Math.min(1, left / (auction.ends - auction.time)).toFixed(3)})` });
  }
  return { auction, element, draw };
}
