// For those who cannot trade: the login form, and the rules of the class that they are watching.

import { $, h, keyed, set, write } from "../dom.js";
import { AUCTIONS, TICK_BREAK, TICKS } from "../protocol.js";
import { auctionTerms, dollars, label, mechanismName, sentence, tradesOptions } from "../terms.js";
import { logIn, takeLogoutReason } from "../wire/login.js";
import { fetchWelcome } from "../wire/socket.js";

const ALGORITHMS = { uma: "UMA", price_time: "Price-time" };

const tickSizes = ([low, high]) => (low === high ? dollars(low) : `${dollars(low)}, and ${dollars(high)} from ${dollars(TICK_BREAK)}`);

const rulesOf = (settings) => [
  ["Ticks", tickSizes(TICKS[settings.ticks])],
  ["Allocation", ALGORITHMS[settings.algorithm] ?? label(settings.algorithm)],
  ["Priority", sentence(settings.overlays.join(", then ") || "none")],
  ...AUCTIONS.map((mechanism) => [mechanismName(mechanism), sentence(auctionTerms(mechanism, settings) || "on")]),
];

export function visitorView(app) {
  const [form, problem] = [$("#login form"), $("#login .problem")];
  write(problem, takeLogoutReason());
  form.onsubmit = (event) => {
    event.preventDefault();
    const login = { member: form.member.value.trim(), key: form.key.value.trim() };
    write(problem, "");
    fetchWelcome(login).then(() => logIn(login), (refusal) => write(problem, sentence(refusal.message)));
  };
  const drawRules = keyed($("#rules dl"), String, ([name, value]) => ({ element: h("div", {}, h("dt", {}, name), h("dd", {}, value)) }));

  function draw() {
    const listing = app.market.class;
    const isWatching = !app.member || (app.role && app.role !== "operator" && !tradesOptions(app.role));
    set($("#login"), { hidden: Boolean(app.member) });
    set($("#rules"), { hidden: !isWatching || !listing });
    if (!isWatching || !listing) return;
    write($("#rules h2"), `How ${listing.symbol} trades`);
    drawRules(rulesOf(listing.settings));
  }
  return { draw };
}
