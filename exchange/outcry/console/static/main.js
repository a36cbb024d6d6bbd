// Joins the parts. Events change the state; the views draw it ten times a second, and after any input.

import { Account, newsIn } from "./state/account.js";
import { Auctions } from "./state/auctions.js";
import { Market } from "./state/market.js";
import { OperatorLists } from "./state/operator.js";
import { Standings } from "./state/standings.js";
import { tradesOptions } from "./terms.js";
import { auctionsView } from "./views/auctions.js";
import { blotterView } from "./views/blotter.js";
import { chainView } from "./views/chain.js";
import { chartView } from "./views/chart.js";
import { toast } from "./views/dialogs.js";
import { expiriesView } from "./views/expiries.js";
import { headerView } from "./views/header.js";
import { bindKeys } from "./views/keys.js";
import { ladderView } from "./views/ladder.js";
import { operatorView } from "./views/operator.js";
import { seriesView } from "./views/series.js";
import { smileView } from "./views/smile.js";
import { standingsView } from "./views/standings.js";
import { stockView } from "./views/stock.js";
import { storyView } from "./views/story.js";
import { tapeView } from "./views/tape.js";
import { ticketView } from "./views/ticket.js";
import { visitorView } from "./views/visitor.js";
import { Api, repeat } from "./wire/http.js";
import { logOut, readAddress, showInAddress } from "./wire/login.js";
import { PublicFeed } from "./wire/public-feed.js";
import { Session } from "./wire/session.js";

const DRAW_MS = 100;

const { login, series, view } = readAddress();
const api = new Api(login);
const market = new Market(series);
const [account, auctions, operatorLists, standings] = [new Account(), new Auctions(), new OperatorLists(), new Standings()];
const link = login ? new Session(login, { begin, apply }) : new PublicFeed(api, market);

/** What every view is given. */
const app = {
  api, market, account, auctions, operatorLists, standings, link,
  member: login?.member,
  role: null,
  isTrader: false,

  /** Send a command, and show its refusal if it gets one. */
  async act(command) {
    const answer = await link.send(command);
    if (answer.type === "rejected") toast(answer.text);
    return answer;
  },
};

async function begin(welcome, isWholeHistory) {
  market.forgetTrading();
  if (tradesOptions(welcome.role)) await account.begin(api, isWholeHistory);
}

function apply(event) {
  if (event.type === "welcome") Object.assign(app, { role: event.role, isTrader: tradesOptions(event.role) });
  market.apply(event);
  account.apply(event);
  auctions.apply(event, account);
  const news = link.status === "live" && newsIn(event); // not while old events are replayed
  if (news) toast(news);
}

app.story = storyView(app);
app.ticket = ticketView(app);
app.chain = chainView(app);
app.expiries = expiriesView(app);
app.blotter = blotterView(app);
const board = standingsView(app, view === "standings");
const others = [headerView, visitorView, stockView, smileView, seriesView, chartView, ladderView, tapeView, auctionsView, operatorView];
const views = [app.chain, app.expiries, app.ticket, app.blotter, app.story, board, ...others.map((make) => make(app))];
bindKeys(app);

let frame = 0;
function redraw() {
  frame ||= requestAnimationFrame(() => {
    frame = 0;
    market.estimate();
    for (const each of views) {
      try {
        each.draw();
      } catch (error) {
        reportError(error); // and carry on, or the other panels would show stale prices as live
      }
    }
  });
}
setInterval(redraw, DRAW_MS);
for (const input of ["click", "keydown", "input", "resize"]) addEventListener(input, redraw, true);
setInterval(() => market.series && showInAddress({ series: market.series, view: board.isOpen() && "standings" }), 500);
repeat(500, () => document.hidden || standings.read(api, board.isOpen()));

if (login) {
  const whileLive = (ms, job) => repeat(ms, () => link.status === "live" && job());
  const own = () => (app.isTrader ? [{ channel: "auctions" }] : []);
  whileLive(DRAW_MS, () => link.follow([...market.interests(), ...own()]));
  whileLive(300, () => market.readSales(api));
  whileLive(1000, () => app.isTrader && !document.hidden && account.readStatement(api));
  whileLive(1000, () => app.role === "operator" && operatorLists.read(api));
  link.run().then((refusal) => logOut(`${login.member} could not log in: ${refusal.message}`));
} else {
  link.run();
}
