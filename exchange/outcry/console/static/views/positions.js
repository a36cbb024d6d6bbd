// The member's account as the exchange values it: the totals, and each position with its risk.

import { h, write } from "../dom.js";
import { cents, exactMoney, money, multiplier, signed, toneOf } from "../terms.js";
import { MEASURES } from "./measures.js";
import { SERIES } from "./order-columns.js";
import { table } from "./table.js";

const shares = (amount) => signed(Math.round(amount));
const dollarsGained = (amount) => money(amount * 100);
const RISKS = {
  delta: { write: shares, help: "The number of shares that would gain or lose as this does. Hedged, they sum to about zero." },
  gamma: { write: shares, extra: true, help: MEASURES.gamma.help },
  vega: { write: dollarsGained, extra: true, help: "What you gain when volatility rises by a point, as from 30% to 31%." },
  theta: { write: dollarsGained, extra: true, help: "What you gain as a day passes." },
};
const orDash = (value, write) => (value == null ? "–" : write(value));

export function positionsView({ market, account }) {
  const profit = ({ series, mark }) => account.profit(series, cents(mark), multiplier(market.classOf(series)?.settings, series));
  const measure = (name, terms) => ({
    title: MEASURES[name].title, help: terms.help, numeric: true, extra: terms.extra,
    text: (position) => orDash(position[name], terms.write),
  });
  const positions = table({
    name: "Positions",
    empty: "No positions.",
    key: (position) => position.series,
    open: (position) => market.choose(position.series),
    columns: [
      SERIES,
      { title: "Position", help: "What you have bought, less what you have sold.", numeric: true, text: ({ qty }) => signed(qty), tone: ({ qty }) => toneOf(qty) },
      { title: "Mark", help: "The price at which the exchange values it, near the middle of the quotes.", numeric: true, extra: true, text: ({ mark }) => mark },
      {
        title: "Profit", help: "From all your trades in this series, after fees, with what you still hold at its mark.", numeric: true,
        text: (position) => orDash(profit(position), money), tone: (position) => toneOf(profit(position)),
      },
      measure("volatility", { ...MEASURES.volatility, extra: true }),
      ...Object.entries(RISKS).map(([name, terms]) => measure(name, terms)),
    ],
  });

  const totals = h("dl.totals");
  const [pnl, cash, fees, delta] = [
    ["Profit", "Cash, plus your positions at their marks, since the account began."],
    ["Cash", "What you have received, less what you have paid, after fees. It starts at zero."],
    ["Fees", "What you have paid the exchange, less its rebates."],
    ["Delta", "The sum of your deltas in this class. To hedge, sell that many shares, or buy them if it is negative."],
  ].map(([name, title]) => totals.appendChild(h("div", { title }, h("dt", {}, name), h("dd"))));
  const missing = h("p.problem");
  positions.element.prepend(totals, missing);

  function draw(rows) {
    const { statement } = account;
    const inClass = rows.filter(({ series }) => market.class?.hasBook(series));
    const isKnown = statement && inClass.every((position) => position.delta !== null);
    write(pnl.lastChild, orDash(cents(statement?.pnl), (amount) => exactMoney(amount, "+")), toneOf(Number(statement?.pnl)));
    write(cash.lastChild, orDash(cents(statement?.cash), exactMoney));
    write(fees.lastChild, orDash(cents(statement?.fees), exactMoney));
    write(delta.firstChild, `${market.class?.symbol ?? ""} delta`);
    write(delta.lastChild, isKnown ? `${shares(inClass.reduce((sum, position) => sum + position.delta, 0))} shares` : "–");
    write(missing, statement?.missing ? `These figures leave out ${statement.missing.join(", ")}, which cannot be reached.` : "");
    positions.draw(rows);
  }
  return { ...positions, draw };
}
