// The order ticket: orders, spreads and crosses. It sends only what it has drawn.

import { $, offer, set, write } from "../dom.js";
import { CROSS_MECHANISMS, MAX_QTY, ORIGINS, TIMES_IN_FORCE, USUAL_CONTRA_ORIGIN } from "../protocol.js";
import { sizeOf, statusOf } from "../state/account.js";
import { cents, count, dollars, instructionsIn, isStock, label, maySend, mechanismName, onTick, sentence, seriesName, SIDES } from "../terms.js";
import { newId } from "../wire/session.js";
import { instructionsEditor } from "./instructions.js";
import { legsEditor } from "./legs.js";
import { payoffDiagram } from "./payoff.js";
import { tabs } from "./tabs.js";
import { auctionInClass, facingLegs, facingSeries, isPrice, orderValue } from "./ticket-facts.js";

const DOUBLE_PRESS_MS = 400;

export function ticketView(app) {
  const { market, account, link } = app;
  const form = $("#ticket form");
  const field = form.elements;
  const [statusText, why] = $("#ticket-status").children;
  const mode = tabs($("#ticket .tabs"), { order: "Order", spread: "Spread", cross: "Cross" }, () => {
    // A choice made on one tab must not carry over to another.
    field.mechanism.replaceChildren();
    field.kind.value = "limit";
    instructions.close();
    if (isSpread()) field.side.value = spread.side;
    unprice();
    forgetRefusal();
    draw();
  });
  const spread = legsEditor($("#legs"), market, unprice);
  const instructions = instructionsEditor($("#instructions"), draw);
  const drawPayoff = payoffDiagram(market);
  const quantities = { contracts: field.qty.value, shares: "100" }; // kept apart, so that 500 shares never become 500 contracts
  let unit = "contracts";
  let pricedFor = null; // the instrument that the price was meant for
  let isOwnPrice = false; // typed or clicked, not suggested
  let last = {}; // the answer to what was last sent
  let drawn = null; // the command that the ticket last showed, as JSON
  let previous = {}; // the ticket as it was last sent, and when
  let contraFor = null; // the mechanism that the contra's origin was chosen for

  field.qty.max = MAX_QTY;
  offer(field.tif, TIMES_IN_FORCE.map((tif) => [tif, tif === "day" ? "Day" : tif.toUpperCase()]));
  for (const select of [field.origin, field.contra]) offer(select, ORIGINS.map((origin) => [origin, label(origin)]));

  const isSpread = () => mode.chosen === "spread";
  const instrument = () => (isSpread() ? "spread" : market.series);
  const mechanism = () => field.mechanism.value;

  function unprice() {
    price(null);
  }

  function forgetRefusal() {
    if (last.type === "rejected") last = {};
  }

  function price(text, isOwn = false) {
    set(field.price, { value: text ?? "" });
    [pricedFor, isOwnPrice] = [text === null ? null : instrument(), isOwn];
  }

  /** The price that the order faces: the NBBO on our ticks, or a spread's derived quote. */
  function suggestion() {
    const side = field.side.value;
    const best = isSpread() ? spread.derived(side) : cents(market.tops.get(market.series)?.[side === "buy" ? "national_ask" : "national_bid"]);
    return best === null ? null : dollars(isSpread() || mechanism() ? best : roundedToTick(best, side));
  }

  const roundedToTick = (amount, side) => onTick(market.ticks, amount, side === "buy" ? 1 : -1);

  function command(id = "") {
    const qty = Number(field.qty.value);
    const terms = {
      id, qty,
      side: field.side.value,
      ...(isSpread() ? { legs: spread.legs } : { series: market.series }),
      price: field.price.disabled ? undefined : field.price.value.trim(),
      origin: field.origin.disabled ? undefined : field.origin.value,
    };
    const contra = { id: `${id}-c`, origin: field.contra.value };
    if (!mechanism()) return { type: "order", ...terms, tif: field.tif.value, ...instructions.terms };
    if (mechanism() === "size_quote") return { type: "size_quote", ...terms, contras: [{ ...contra, qty }] };
    const autoMatch = mechanism() === "aim" && field.auto_match.checked;
    return { type: "cross", mechanism: mechanism(), ...terms, contra_id: contra.id, contra_origin: contra.origin, auto_match: autoMatch };
  }

  form.onsubmit = async (event) => {
    event.preventDefault();
    const terms = drawn;
    draw();
    if (drawn !== terms) {
      last = { type: "rejected", text: "not sent: the ticket has just changed" };
      return drawStatus();
    }
    const isDoublePress = terms === previous.terms && event.timeStamp - previous.time < DOUBLE_PRESS_MS;
    if (field.send.disabled || isDoublePress || !form.reportValidity()) return;
    previous = { terms, time: event.timeStamp };
    last = await link.send(command(newId()));
  };
  form.onkeydown = (event) => {
    if (event.key === "Enter" && event.repeat) event.preventDefault();
  };
  form.oninput = ({ target }) => {
    forgetRefusal();
    if (target.name === "side" && isSpread()) spread.side = field.side.value;
    if (target.name === "side" && !isOwnPrice) unprice();
    draw();
  };
  $("#legs").onclick = draw;
  field.price.oninput = () => {
    [pricedFor, isOwnPrice] = [instrument(), true];
  };
  field.price.onkeydown = (event) => {
    const direction = { ArrowUp: 1, ArrowDown: -1 }[event.key];
    const amount = cents(field.price.value);
    if (!direction || Number.isNaN(amount) || !market.class) return;
    event.preventDefault();
    const increment = market.class.settings.auction_increment;
    const next = isSpread() || mechanism() ? amount + direction * cents(increment) : onTick(market.ticks, amount + direction, direction);
    if (next > 0 || isSpread()) price(dollars(next), true);
    draw();
  };
  why.onclick = () => app.story.open(last);

  function showUnit() {
    const wanted = !isSpread() && market.series && isStock(market.series) ? "shares" : "contracts";
    if (wanted === unit) return;
    quantities[unit] = field.qty.value;
    field.qty.value = quantities[(unit = wanted)];
  }

  /** The spread as it would trade, or null until it is complete. A market order takes the legs' prices. */
  function pricedSpread() {
    const { legs, side, qty, price: text } = command();
    if (!(legs?.length >= 2 && qty > 0 && legs.every((leg) => leg.ratio > 0))) return null;
    const net = field.price.disabled ? spread.derived(side) : isPrice(text) ? cents(text) : null;
    return net === null ? null : { legs, side, qty, price: net };
  }

  function showFields() {
    const crosses = [
      ...(maySend(app.role, "cross") ? CROSS_MECHANISMS : []),
      ...(maySend(app.role, "size_quote") && !isSpread() ? ["size_quote"] : []), // that command has no `legs`
    ].map((each) => [each, mechanismName(each)]);
    mode.allow("cross", crosses.length > 0);
    offer(field.mechanism, mode.chosen === "cross" ? crosses : [["", "Order"], ...crosses]);
    if (contraFor !== mechanism()) field.contra.value = USUAL_CONTRA_ORIGIN[mechanism()] ?? ORIGINS[0];
    contraFor = mechanism();
    const shown = {
      kind: !mechanism(),
      tif: !mechanism(),
      mechanism: mode.chosen !== "order" && crosses.length > 0,
      origin: app.role !== "market_maker",
      contra: Boolean(mechanism()),
      auto_match: mechanism() === "aim",
    };
    for (const name in shown) {
      set(field[name], { disabled: !shown[name] });
      set(field[name].parentElement, { hidden: !shown[name] });
    }
    set(field.price, { disabled: shown.kind && field.kind.value === "market" });
    instructions.draw(!mechanism(), instrument());
  }

  function facts() {
    if (isSpread() && spread.legs.length < 2) return [`Click two to four prices in the chain${market.class?.stock ? " or the stock" : ""} to add legs.`];
    if (!market.series) return [];
    return [
      isSpread() ? facingLegs(spread.derived("sell"), spread.derived("buy")) : facingSeries(field.side.value, market.tops.get(market.series) ?? {}),
      orderValue(command(), market.class.settings),
      mechanism() && auctionInClass(mechanism(), market.class),
    ];
  }

  function drawStatus() {
    const order = account.find(last.order_id);
    if (order) {
      const [text, tone] = statusOf(order);
      write(statusText, `${SIDES[order.side]} ${count(sizeOf(order))}: ${text}`, tone);
    } else {
      write(statusText, last.type === "rejected" ? sentence(last.text) + (last.rule ? ` (rule ${last.rule})` : "") : "", "problem");
    }
    set(why, { hidden: !order && !(last.type === "rejected" && last.seq && last.class) }); // only what is in the journal has a story
  }

  function draw() {
    set($("#ticket"), { hidden: !app.isTrader });
    if (!app.isTrader) return;
    spread.draw(isSpread());
    showFields();
    showUnit();
    // A suggested price follows the market, but never under the trader's hand.
    const isFollowing = !isOwnPrice && !form.matches(":hover, :focus-within");
    const isAwaitingTyping = pricedFor === null && document.activeElement === field.price;
    if (field.price.disabled) unprice();
    else if ((isFollowing || pricedFor !== instrument()) && !isAwaitingTyping) price(suggestion());
    drawn = JSON.stringify(command());
    const side = field.side.value;
    const what = isSpread() ? "× spread" : market.series ? seriesName(market.series) : "";
    const limit = field.price.disabled ? "at market" : `@ ${field.price.value || "…"}`;
    const terms = [`${SIDES[side]} ${Number(field.qty.value) || "…"} ${what} ${limit}`, ...instructionsIn(instructions.terms)];
    write(field.send, terms.join(", "), `wide primary ${side}`);
    set(field.send, { disabled: link.status !== "live" || (isSpread() ? spread.legs.length < 2 : !market.series) });
    write($("#ticket-facts"), facts().filter(Boolean).join("\n"));
    drawPayoff(pricedSpread());
    drawStatus();
  }

  return {
    draw,
    focus: () => field.qty.focus(),
    /** Get ready to trade the chosen series, at `at` or else the market's price. On a spread, add it as a leg. */
    take(side, at = null) {
      if (!app.isTrader || !market.series) return;
      if (isStock(market.series) && mode.chosen === "cross") mode.open("order"); // alone, it is not crossed
      showUnit();
      field.kind.value = "limit";
      if (isSpread()) {
        spread.add(market.series, side);
        field.side.value = spread.side;
        return draw();
      }
      field.side.value = side;
      price(at === null ? suggestion() : mechanism() ? at : dollars(roundedToTick(cents(at), side)), at !== null);
      field.qty.focus();
      field.qty.select();
      draw();
    },
  };
}
