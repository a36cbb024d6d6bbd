// The member's orders, fills and positions.

import { $, set, write } from "../dom.js";
import { sizeOf, statusOf } from "../state/account.js";
import { count, dollars, instructionsIn, instrumentName, mechanismName, SIDES } from "../terms.js";
import { newId } from "../wire/session.js";
import { ask } from "./dialogs.js";
import { ID, PRICE, SERIES, SIDE, TIME } from "./order-columns.js";
import { positionsView } from "./positions.js";
import { drawChosen, table } from "./table.js";
import { tabs } from "./tabs.js";

function average({ cost, costed, filled }) {
  if (!filled || costed !== filled) return "";
  return cost % filled ? (cost / filled / 100).toFixed(3) : dollars(cost / filled);
}

function described(order) {
  const stop = order.stop && !order.waiting ? `${order.stop}, elected` : order.stop;
  return [instrumentName(order), ...instructionsIn({ ...order, stop })].join(" · ");
}

function orderTable(app, name, empty) {
  const about = (order) => ({ id: order.id, class: order.class });
  const isOpen = (order) => order.leaves > 0;

  async function change(order) {
    const terms = await ask({
      title: `${SIDES[order.side]} ${instrumentName(order)}`,
      text: `The quantity includes the ${count(order.filled)} filled. A new price or more size loses the order's place.`,
      fields: {
        Quantity: { name: "qty", type: "number", min: 1, value: order.filled + order.leaves },
        Price: { name: "price", inputMode: "decimal", value: order.price ?? "", required: !order.waiting },
        ...(order.waiting && { Stop: { name: "stop", inputMode: "decimal", value: order.stop } }),
      },
      action: "Replace",
      tone: order.side,
    });
    if (!terms) return;
    const prices = { price: terms.price.trim() || undefined, stop: terms.stop?.trim() };
    app.act({ type: "replace", ...about(order), qty: Number(terms.qty), ...prices, request_id: newId() });
  }

  return table({
    name, empty,
    key: (order) => order.order_id,
    open: app.story.open,
    tone: (order) => (app.story.isAbout(order) ? "chosen" : ""),
    columns: [
      { ...TIME, extra: true }, SIDE,
      { title: "Qty", numeric: true, text: (order) => count(sizeOf(order)) },
      { ...SERIES, text: described },
      PRICE,
      { title: "Filled", numeric: true, extra: true, text: (order) => (order.filled ? count(order.filled) : "") },
      { title: "Avg", numeric: true, extra: true, text: average },
      { title: "Status", text: (order) => statusOf(order)[0], tone: (order) => `status ${statusOf(order)[1]}` },
      { ...ID, spare: true },
      {
        buttons: [
          { label: "Release", when: (order) => isOpen(order) && order.stage === "Held in booth", press: (order) => app.act({ type: "release", ...about(order) }) },
          { label: "Edit", when: isOpen, press: change },
          { label: "Cancel", when: isOpen, press: (order) => app.act({ type: "cancel", ...about(order), request_id: newId() }) },
        ],
      },
    ],
  });
}

const fillTable = (app) => table({
  name: "Fills",
  empty: "No fills yet.",
  key: (fill) => `${fill.unit} ${fill.seq}`,
  open: app.story.open,
  tone: (fill) => (app.story.isAbout(fill) ? "chosen" : ""),
  columns: [
    { ...TIME, extra: true }, SIDE,
    { title: "Qty", numeric: true, text: (fill) => count(fill.qty) },
    SERIES, PRICE,
    { title: "Via", text: (fill) => [mechanismName(fill.via), fill.venue].filter(Boolean).join(" · "), tone: (fill) => `via via-${fill.via}` },
    { title: "Rule", extra: true, text: (fill) => fill.rule, tone: () => "muted" },
    { ...ID, extra: true },
  ],
});

export function blotterView(app) {
  const { account } = app;
  const panel = $("#blotter");
  const chooser = tabs($(".tabs", panel), { orders: "Orders", open: "Open", fills: "Fills", positions: "Positions" });
  const tables = {
    orders: orderTable(app, "Orders", "No orders yet. Click a price in the chain to fill in the ticket."),
    open: orderTable(app, "Open orders", "No open orders."),
    fills: fillTable(app),
    positions: positionsView(app),
  };
  const newestFirst = (orders) => orders.sort((a, b) => (b.time ?? 0) - (a.time ?? 0) || b.order_id - a.order_id);
  const items = {
    orders: () => newestFirst([...account.open.values(), ...account.finished]),
    open: () => newestFirst([...account.open.values()]),
    fills: () => account.fills,
    positions: () => account.positions,
  };
  panel.append(...Object.values(tables).map((each) => each.element));
  $("#cancel-all").onclick = async () => {
    const text = `Every order and quote of ${app.member} is cancelled, in every class and from every session.`;
    if (await ask({ title: "Cancel all?", text, action: "Cancel all" })) app.act({ type: "cancel_all", id: newId() });
  };

  function draw() {
    set(panel, { hidden: !app.isTrader });
    if (!app.isTrader) return;
    chooser.tally("open", account.open.size);
    chooser.tally("positions", account.positions.length);
    drawChosen(chooser, tables, items);
    const canExplain = chooser.chosen !== "positions" && $("td", tables[chooser.chosen].element);
    write($("#blotter-hint"), canExplain ? "Click a row for its explanation" : "");
  }

  function show(name) {
    chooser.open(name);
    draw();
    tables[name].focus();
  }
  return { draw, show };
}
