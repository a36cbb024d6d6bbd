// The columns that every table of orders or fills shares.

import { instrumentName, SIDES, timeOfDay } from "../terms.js";

export const TIME = { title: "Time", text: (item) => timeOfDay(item.time), tone: () => "muted" };
export const SIDE = { title: "Side", text: (item) => SIDES[item.side], tone: (item) => item.side };
export const SERIES = { title: "Series", wide: true, text: instrumentName };
export const PRICE = { title: "Price", numeric: true, text: (item) => item.price ?? "Market" };
export const ID = { title: "Id", text: (item) => item.id, tone: () => "muted id" };
