// The operator's panels: phases, the PAR queue, the members with their kill switches, and alerts.

import { $, h, keyed, set, write } from "../dom.js";
import { count, dayName, label, maySend, PHASES, timeOfDay } from "../terms.js";
import { newId } from "../wire/session.js";
import { ask } from "./dialogs.js";
import { ID, PRICE, SERIES, SIDE } from "./order-columns.js";
import { drawChosen, table } from "./table.js";
import { tabs } from "./tabs.js";

const PHASE_ACTIONS = { pre_open: "Pre-open", open: "Open", halted: "Halt", closed: "Close" };

function heldTable(act) {
  const about = (order) => ({ id: order.id, class: order.class, member: order.member });
  return table({
    name: "PAR queue",
    empty: "No orders are held. They come here when another exchange is better and they cannot be flashed or routed.",
    key: (order) => order.order_id,
    columns: [
      { title: "Member", text: (order) => order.member },
      SIDE,
      { title: "Held", numeric: true, text: (order) => count(order.held) },
      SERIES, PRICE,
      { title: "Origin", text: (order) => label(order.origin) },
      { title: "Desk", text: (order) => (order.desk === "par" ? "PAR" : "Booth") },
      ID,
      {
        buttons: [
          { label: "Release", when: (order) => order.desk === "par", press: (order) => act({ type: "release", ...about(order) }) },
          { label: "Cancel", press: (order) => act({ type: "cancel", ...about(order), request_id: newId() }) },
        ],
      },
    ],
  });
}

function memberTable(act) {
  async function kill({ id }) {
    const text = "Its orders and quotes are cancelled in every class, and new ones are refused until you reinstate it.";
    if (await ask({ title: `Kill ${id}?`, text, action: `Kill ${id}` })) act({ type: "kill", id: newId(), member: id });
  }
  const canTrade = ({ role }) => maySend(role, "order") || maySend(role, "quote");
  return table({
    name: "Members",
    key: (member) => member.id,
    columns: [
      { title: "Member", text: (member) => member.id },
      { title: "Role", text: (member) => label(member.role) },
      { title: "Appointments", wide: true, text: (member) => member.settings.appointments.join(", "), tone: () => "muted" },
      { title: "Standing", text: (member) => (member.killed ? "Killed" : "Active"), tone: (member) => `status ${member.killed ? "problem" : "filled"}` },
      {
        buttons: [
          { label: "Kill", tone: "danger", when: (member) => !member.killed && canTrade(member), press: kill },
          { label: "Reinstate", when: (member) => member.killed, press: ({ id }) => act({ type: "reinstate", id: newId(), member: id }) },
        ],
      },
    ],
  });
}

function phaseRow(act, listing) {
  const { symbol } = listing;

  async function enter(phase) {
    const question = phase === "closed"
      ? { title: `Close ${symbol}?`, text: "The day ends: quotes and day orders are cancelled, and expiring series are delisted.", action: `Close ${symbol}` }
      : listing.phase === "closed" && { title: `Start a new day in ${symbol}?`, text: "The class moves on to its next trading date, or opens today again if the market keeps hours.", action: "Start the day", tone: "buy" };
    if (phase !== listing.phase && (!question || (await ask(question)))) act({ type: "set_phase", id: newId(), class: symbol, phase });
  }

  const date = h("span.muted");
  const buttons = Object.keys(PHASES).map((phase) => h(`button.${phase}`, { value: phase, onclick: () => enter(phase) }));
  const element = h("div.phase-row", { role: "group", ariaLabel: symbol }, h("p", {}, h("b", {}, symbol), date), h("div", {}, ...buttons));
  const draw = () => {
    write(date, dayName(listing.date));
    for (const button of buttons) {
      const isCurrent = button.value === listing.phase;
      write(button, (isCurrent ? PHASES : PHASE_ACTIONS)[button.value]);
      set(button, { ariaPressed: String(isCurrent) });
    }
  };
  return { element, draw };
}

function alertRow({ time, kind, rule, text }) {
  const head = h("p", {}, h("b", {}, label(kind)), h("span.muted", {}, `${rule ? `rule ${rule} · ` : ""}${timeOfDay(time)}`));
  return { element: h("div.alert", {}, head, h("div", {}, text)) };
}

export function operatorView(app) {
  const { operatorLists: lists, market } = app;
  const act = (command) => app.act(command).then(() => lists.read(app.api)).catch(() => {}); // the next poll will do
  const chooser = tabs($("#operator .tabs"), { held: "PAR queue", members: "Members" });
  const tables = { held: heldTable(act), members: memberTable(act) };
  $("#operator").append(tables.held.element, tables.members.element);
  const drawPhases = keyed($("#phases .scroll"), (listing) => listing, (listing) => phaseRow(act, listing));
  const drawAlerts = keyed($("#alerts .scroll"), (alert) => `${alert.time} ${alert.text}`, alertRow);

  function draw() {
    for (const panel of ["#operator", "#phases", "#alerts"]) set($(panel), { hidden: app.role !== "operator" });
    if (app.role !== "operator") return;
    chooser.tally("held", lists.held.length);
    drawChosen(chooser, tables, { held: () => lists.held, members: () => lists.members });
    drawPhases([...market.classes.keys()].sort().map((symbol) => market.classes.get(symbol)));
    drawAlerts(lists.alerts);
    set($("#alerts .empty"), { hidden: lists.alerts.length > 0 });
  }
  return { draw };
}
