// The top bar: the class, the search box, the state of the connection, and who is logged in.

import { $, mark, offer, set, write } from "../dom.js";
import { nearest, seriesIn } from "../state/listing.js";
import { cents, count, dayName, money, PHASES, timeOfDay, toneOf, words } from "../terms.js";
import { now } from "../wire/clock.js";
import { logOut } from "../wire/login.js";
import { toast } from "./dialogs.js";

const LINK = { connecting: "Connecting", live: "Live", polling: "Public feed", lost: "Disconnected" };
const PHASE_NOTES = {
  pre_open: "has not opened. Orders rest without trading until it does.",
  halted: "is halted. Orders rest without trading until it reopens.",
  closed: "is closed, and takes no orders.",
};

export function headerView(app) {
  const { market, account, link } = app;
  const picker = $("#class");
  picker.onchange = () => market.chooseClass(picker.value);
  $("#profit").onclick = () => app.blotter.show("positions");
  $("#log-out").onclick = () => logOut();
  $("#find").onsubmit = (event) => {
    event.preventDefault();
    const box = event.target.text;
    if (!find(box.value.replaceAll(" ", "").toUpperCase())) return toast(`nothing is listed as “${box.value}”: try 50, 50p, a class or an OCC symbol`);
    box.value = "";
    app.chain.focus();
  };

  function find(text) {
    const [, strike, right] = text.match(/^(\d+\.?\d*)([CP]?)$/) ?? [];
    const { cursor } = market;
    if (strike && cursor) market.choose(seriesIn(nearest(cursor.row.expiry, Number(strike)), right || cursor.right));
    else if (market.classes.has(text)) market.chooseClass(text);
    else if (/\d{6}[CP]\d{8}$/.test(text) && market.classOf(text)) market.choose(text);
    else return false;
    return true;
  }

  function banner() {
    const listing = market.class;
    if (link.status === "lost") {
      const why = link.problem?.reason && link.problem.reason !== "lost" ? ` (${link.problem.message})` : "";
      return [`Connection lost${why}. Reconnecting by itself; the prices shown are stale.`, "lost"];
    }
    if (account.isKilled) return ["Your kill switch is engaged. New orders are refused until an operator reinstates you.", "lost"];
    return listing && listing.phase !== "open" ? [`${listing.symbol} ${PHASE_NOTES[listing.phase]}`, "notice"] : ["", ""];
  }

  function draw() {
    const listing = market.class;
    offer(picker, [...market.classes.keys()].sort().map((symbol) => [symbol, symbol]));
    set(picker, { value: listing?.symbol ?? "" });
    write($("#phase"), PHASES[listing?.phase], `badge ${listing?.phase}`);
    const close = listing?.settings.close;
    const facts = listing ? [dayName(listing.date), close && `last close ${close}`, `${count(listing.size)} series`] : [];
    write($("#class-facts"), facts.filter(Boolean).join("  ·  "));
    write($("#clock"), timeOfDay(now()));
    write($("#link"), LINK[link.status], link.status);
    write($("#who"), app.role ? `${app.member} · ${words(app.role)}` : app.member);
    const profit = cents(account.statement?.pnl);
    set($("#profit"), { hidden: profit === null });
    write($("#profit b"), money(profit), toneOf(Math.round(profit / 100)));
    set($("#log-out"), { hidden: !app.member });
    const [text, tone] = banner();
    write($("#banner"), text, tone);
    set($("#banner"), { hidden: !text });
    mark(document.body, { "data-link": link.status });
    set(document, { title: [listing?.symbol, app.member, "Outcry"].filter(Boolean).join(" · ") });
  }
  return { draw };
}
