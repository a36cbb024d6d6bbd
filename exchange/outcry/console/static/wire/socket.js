// One logged-in WebSocket, from its login to its end.

import { VOCABULARY } from "../protocol.js";
import { Refusal } from "./http.js";

const WATCH_MS = 3000;
const QUIET_WATCHES = 3;
// A page cannot ping, so it sends something that changes nothing and is always answered.
const PROBE = { type: "unsubscribe", channel: "complex" };

export class Socket {
  #socket;
  #end;

  /** `ended` resolves to a Refusal that says why. */
  constructor(login, onEvent) {
    const url = new URL("v1/ws", document.baseURI);
    url.protocol = url.protocol.replace("http", "ws");
    const socket = (this.#socket = new WebSocket(url));
    let quiet = 0;
    const watch = setInterval(() => {
      if (++quiet > QUIET_WATCHES) this.close();
      else if (quiet > 1) this.send(PROBE);
    }, WATCH_MS);
    this.ended = new Promise((resolve) => {
      this.#end = (why) => {
        clearInterval(watch);
        socket.onmessage = socket.onclose = null;
        socket.close();
        resolve(new Refusal(why));
      };
    });
    let lastRefusal = null;
    socket.onopen = () => this.send({ type: "login", vocabulary: VOCABULARY, ...login });
    socket.onclose = ({ reason }) => (lastRefusal?.reason === reason ? this.#end(lastRefusal) : this.close());
    socket.onmessage = ({ data }) => {
      quiet = 0;
      for (const event of JSON.parse(data)) {
        if (event.type === "rejected") lastRefusal = event;
        onEvent(event);
      }
    };
  }

  send(message) {
    if (this.#socket.readyState === WebSocket.OPEN) this.#socket.send(JSON.stringify(message));
  }

  close() {
    this.#end({ reason: "lost", text: "the exchange cannot be reached" });
  }
}

/** Log in only to learn what `welcome` says. */
export function fetchWelcome(login) {
  return new Promise((resolve, reject) => {
    const socket = new Socket(login, (event) => {
      if (event.type !== "welcome") return;
      resolve(event);
      socket.close();
    });
    socket.ended.then(reject);
  });
}
