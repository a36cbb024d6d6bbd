// A member's link to the exchange. It outlives its sockets: after a drop it resumes, and subscribes again.

import { synchronise } from "./clock.js";
import { isOutage, pause } from "./http.js";
import { fetchWelcome, Socket } from "./socket.js";

const HISTORY = 5000; // of the member's own events in each unit, read on logging in
const FIRST_RETRY_MS = 250;
const LONGEST_RETRY_MS = 3000;
const START_AFRESH = ["bad_epoch", "bad_resume", "history_unavailable"];

const refused = (text) => ({ type: "rejected", text });

function answers(event, command) {
  if (event.request_id) return event.request_id === command.request_id;
  const isAnswer = event.type === "accepted" || event.type === "rejected";
  return isAnswer && event.id === command.id && event.command === command.type;
}

export const newId = () => `web-${Date.now().toString(36).slice(-5)}${Math.random().toString(36).slice(2, 5)}`;

export class Session {
  /** `connecting`, `live` or `lost`. */
  status = "connecting";
  /** Why the last socket ended. */
  problem = null;
  welcome = null;
  #login;
  #listener;
  #socket = null;
  #place = null; // the `epoch` and `resume` to log in with
  #replaying = new Set();
  #subscribed = new Map();
  #unanswered = new Set();
  #history = HISTORY;
  #retryMs = FIRST_RETRY_MS;

  /** `listener` has `begin(welcome, isWholeHistory)`, awaited before any event of a journal, and `apply(event)`. */
  constructor(login, listener) {
    this.#login = login;
    this.#listener = listener;
  }

  /** Stay connected. It returns only when the key is refused, with the Refusal. */
  async run() {
    for (;;) {
      try {
        this.#place ??= await this.#begin();
        this.#socket = new Socket({ ...this.#login, ...this.#place }, (event) => this.#apply(event));
        this.problem = await this.#socket.ended;
      } catch (error) {
        if (!isOutage(error)) throw error;
        this.problem = error;
      }
      const { reason } = this.problem;
      if (reason === "bad_login" || reason === "bad_field") return this.problem;
      if (reason === "history_unavailable") this.#history = 0;
      if (START_AFRESH.includes(reason)) this.#place = null;
      this.status = "lost";
      await pause(this.#retryMs);
      this.#retryMs = Math.min(2 * this.#retryMs, LONGEST_RETRY_MS);
    }
  }

  /** The replay starts from before anything that `begin` reads over HTTP, so no change falls between them. */
  async #begin() {
    const welcome = await fetchWelcome(this.#login);
    const starts = Object.entries(welcome.units).map(([unit, seq]) => [unit, Math.max(0, seq - this.#history)]);
    await this.#listener.begin(welcome, starts.every(([, seq]) => seq === 0));
    return { epoch: welcome.epoch, resume: Object.fromEntries(starts) };
  }

  #apply(event) {
    if (event.seq) this.#place.resume[event.unit] = event.seq;
    if (event.type === "welcome") this.#welcomed(event);
    this.#listener.apply(event);
    for (const waiting of this.#unanswered) {
      if (answers(event, waiting.command)) this.#settle(waiting, event);
    }
    if (event.type === "resumed" && this.#replaying.delete(event.unit) && !this.#replaying.size) this.#goLive();
  }

  #welcomed(welcome) {
    synchronise(welcome.time);
    this.welcome = welcome;
    this.#subscribed.clear();
    this.#replaying = new Set(Object.keys(this.#place.resume).map(Number));
    for (const unit in welcome.units) this.#place.resume[unit] ??= welcome.units[unit];
  }

  /** Nothing is sent again unasked: the market that it was meant for has gone. */
  #goLive() {
    this.status = "live";
    this.#retryMs = FIRST_RETRY_MS;
    for (const waiting of this.#unanswered) {
      this.#settle(waiting, refused("the connection dropped before an answer came: check your orders"));
    }
  }

  #settle(waiting, answer) {
    this.#unanswered.delete(waiting);
    waiting.resolve(answer);
  }

  /** Resolves to the event that answers the command. */
  send(command) {
    if (this.status !== "live") return Promise.resolve(refused("not sent: the exchange is not connected"));
    this.#socket.send(command);
    return new Promise((resolve) => this.#unanswered.add({ command, resolve }));
  }

  /** Make the subscriptions these and no others. */
  follow(interests) {
    if (this.status !== "live") return;
    const wanted = new Map(interests.map((interest) => [JSON.stringify(interest), interest]));
    const only = (these, those, type) => [...these].filter(([key]) => !those.has(key)).map(([, each]) => ({ type, ...each }));
    const changes = [...only(this.#subscribed, wanted, "unsubscribe"), ...only(wanted, this.#subscribed, "subscribe")];
    this.#subscribed = wanted;
    if (changes.length) this.#socket.send(changes);
  }
}
