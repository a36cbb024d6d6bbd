// For those who cannot trade: the login form, and the rules of the class that they are watching.

import { $, h, keyed, set, write } from "../dom.js";
import { count } from "../terms.js";
import { farewell, logIn } from "../wire/login.js";
import { greet } from "../wire/socket.js";
import { sentence } from "./dialogs.js";

const TICKS = { standard: "0.05, and 0.10 from 3.00", penny: "0.01, and 0.05 from 3.00", all_penny: "0.01" };
const ALGORITHMS = { uma: "UMA", price_time: "Price-time", pro_rata: "Pro rata" };

const rulesOf = (settings) => [
  ["Ticks", TICKS[settings.ticks]],
  ["Allocation", ALGORITHMS[settings.algorithm]],
  ["Priority", sentence(settings.overlays.join(", then ") || "none")],
  ["Flash", settings.hal ? `${settings.hal_exposure} s, then ${settings.hal_allocation} s to allocate` : "Off"],
  ["AIM", settings.aim ? `${settings.aim_period} s` : "Off"],
  ["SAM", settings.sam ? `${settings.sam_period} s, from ${count(settings.sam_min_size)} contracts` : "Off"],
  ["SizeQuote", settings.size_quote ? `${settings.size_quote_period} s, from ${count(settings.size_quote_min_size)} contracts` : "Off"],
];

export function visitorView(app) {
  const [form, problem] = [$("#login form"), $("#login .problem")];
  write(problem, farewell());
  form.onsubmit = (event) => {
    event.preventDefault();
    const login = { member: form.member.value.trim(), key: form.key.value.trim() };
    write(problem, "");
    greet(login).then(() => logIn(login), (refusal) => write(problem, sentence(refusal.message)));
  };
  const drawRules = keyed($("#rules dl"), String, ([name, value]) => ({ element: h("div", {}, h("dt", {}, name), h("dd", {}, value)) }));

  function draw() {
    const listing = app.market.class;
    const isWatching = !app.member || app.role === "observer" || app.role === "away";
    set($("#login"), { hidden: Boolean(app.member) });
    set($("#rules"), { hidden: !isWatching || !listing });
    if (!isWatching || !listing) return;
    write($("#rules h2"), `How ${listing.symbol} trades`);
    drawRules(rulesOf(listing.settings));
  }
  return { draw };
}
