// The chosen series' name and prices.

import { $, h, set, write } from "../dom.js";
import { count, isBetterAway, seriesName } from "../terms.js";

export function seriesView({ market }) {
  const [bid, ask, nbbo, last] = ["Bid", "Ask", "NBBO", "Last"].map((title) => {
    const parts = { title: h("dt", {}, title), value: h("dd") };
    $("#series-quote").append(h("div", {}, parts.title, parts.value));
    return parts;
  });

  function show(parts, title, qty, value, tone) {
    write(parts.title, qty ? `${title} × ${count(qty)}` : title);
    write(parts.value, value ?? "–", value ? tone : "muted");
  }

  function draw() {
    const { series } = market;
    const top = market.tops.get(series) ?? {};
    const [opening, sale] = [market.openings.get(series), market.salesOf(series).last.get(series)];
    write($("#series-name"), series ? seriesName(series) : "No series");
    write($("#series-symbol"), series === market.option ? series : "");
    show(bid, "Bid", top.bid_qty, top.bid, "buy");
    show(ask, "Ask", top.ask_qty, top.ask, "sell");
    const national = (top.national_bid || top.national_ask) && `${top.national_bid ?? "–"} / ${top.national_ask ?? "–"}`;
    show(nbbo, "NBBO", 0, national, isBetterAway(top, "bid") || isBetterAway(top, "ask") ? "away" : "");
    set(nbbo.title.parentElement, { hidden: series !== market.option }); // no other exchange quotes the stock
    if (opening) show(last, "Opens", opening.qty, opening.price, "expected");
    else show(last, "Last", sale?.qty, sale?.price, "");
  }
  return { draw };
}
