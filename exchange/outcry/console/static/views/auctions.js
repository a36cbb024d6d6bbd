// The list of auctions. A card never moves: a new auction takes the place of the one that ended longest ago,
// so that a click cannot land on an auction that it was not meant for.

import { $, set, write } from "../dom.js";
import { SECOND } from "../protocol.js";
import { now } from "../wire/clock.js";
import { auctionCard } from "./card.js";
import { tabs } from "./tabs.js";

const CARD = 66; // pixels, as `.card` in the styles
const MOST_CARDS = 30;
const OWN_LINGER = 15 * SECOND;

export function auctionsView(app) {
  const list = $("#cards");
  const scope = tabs($("#auctions .tabs"), { all: "All classes", class: "This class" });
  const cards = [];
  let role = null;

  const freeSince = ({ auction }) => auction.endedAt + (auction.isOwn || Object.keys(auction.responses).length ? OWN_LINGER : 0);
  const isFree = (card) => card.auction.ended && (!card.element.matches(":hover") || now() - card.auction.endedAt > SECOND);

  function place(auction) {
    const card = auctionCard(app, auction);
    const room = Math.max(1, Math.floor(list.clientHeight / CARD));
    const byAge = (some) => some.filter(isFree).sort((a, b) => freeSince(a) - freeSince(b))[0];
    const old = cards.length < room ? null : (byAge(cards.slice(0, room)) ?? byAge(cards));
    if (old) {
      if (old.element.contains(document.activeElement)) list.focus();
      old.element.replaceWith(card.element);
      cards[cards.indexOf(old)] = card;
    } else if (cards.length < MOST_CARDS || auction.isOwn) {
      list.append(card.element);
      cards.push(card);
    }
  }

  function draw() {
    // A market-maker hears of everything, and across all classes no outcome would stay long enough to read.
    if (app.role === "market_maker" && role !== app.role) scope.choose("class");
    role = app.role;
    set($("#auctions"), { hidden: !app.isTrader });
    for (const auction of app.market.class ? app.auctions.takeArrivals() : []) {
      if (auction.isOwn || scope.chosen === "all" || auction.class === app.market.class?.symbol) place(auction);
    }
    for (const card of cards) card.draw();
    const who = app.role === "market_maker"
      ? "Flashes and auctions appear here as they start."
      : "Your own flashes and crosses appear here, with those that you may answer.";
    write($("#auctions .empty"), cards.length ? "" : who);
  }
  list.tabIndex = -1;
  return { draw };
}
