// The explanation of an order or quote, step by step, each with its rule.

import { $, h, write } from "../dom.js";
import { SECOND } from "../protocol.js";
import { sentence, seriesName, timeOfDay } from "../terms.js";

/** A quote may have one id in many series, and time after time. Its fill says which is meant. */
const narrowing = ({ order_id, series, time }) => (order_id || !series ? {} : { series, ...(time ? { at: time } : {}) });
const identity = (item) => JSON.stringify([item.class, item.id, narrowing(item)]);

const readable = (text) => text.replace(/\b[A-Z][A-Z0-9]{0,5}\d{6}[CP]\d{8}\b/g, (symbol) => seriesName(symbol));
const isNumber = (text) => /^[-+−]?[\d.,/ %]*$/.test(text);

function arithmetic({ columns, rows }) {
  const shape = columns.map((_, at) => (rows.every((row) => isNumber(row[at] ?? "")) ? ".num" : ""));
  const line = (tag, cells) => h("tr", {}, ...cells.map((text, at) => h(tag + (shape[at] ?? ""), {}, text)));
  return h("div.arithmetic", {}, h("table", {}, h("thead", {}, line("th", columns)), h("tbody", {}, ...rows.map((row) => line("td", row)))));
}

function step({ time, rule, text, table }, at, steps) {
  const after = (time - steps[0].time) / SECOND;
  const when = at === 0 || after >= 60 ? timeOfDay(time, true) : time === steps[at - 1].time ? "" : `+${after.toFixed(3)} s`;
  const words = h("p", {}, readable(text), rule ? h("span.rule", {}, `Rule ${rule}`) : "");
  return h("li", {}, h("time.muted", { title: timeOfDay(time, true) }, when), h("div", {}, words, table ? arithmetic(table) : ""));
}

export function storyView({ api, account, link }) {
  const panel = $("#story");
  const body = $(".scroll", panel);
  let [subject, opener, told, isReading] = [null, null, null, false];

  async function read(about) {
    isReading = true;
    const parts = await api.get(["explain", about.class], { id: about.id, ...narrowing(about) }).then(
      (story) => [h("p.summary", {}, readable(story.summary)), h("ol", {}, ...story.steps.map(step))],
      (error) => [h("p.empty.problem", {}, error.reason ? sentence(error.message) : "The exchange cannot be reached.")],
    );
    isReading = false;
    if (about === subject) body.replaceChildren(...parts);
  }

  /** An order's story is read again whenever something happens to it. */
  function draw() {
    if (!subject || isReading) return;
    const version = `${account.find(subject.order_id)?.version} ${link.status}`;
    if (version === told) return;
    told = version;
    read(subject);
  }

  function open(about) {
    if (!panel.contains(document.activeElement)) opener = document.activeElement;
    [subject, told] = [about, null];
    write($("h2", panel), `Explanation of ${about.id}`);
    body.replaceChildren(h("p.empty", {}, "Reading the journal…"));
    panel.hidden = false;
    body.focus();
  }

  function close() {
    if (!subject) return false;
    subject = null;
    panel.hidden = true;
    opener?.focus();
    return true;
  }

  $("button", panel).onclick = close;
  return { draw, open, close, isAbout: (item) => Boolean(subject) && identity(subject) === identity(item) };
}
