// The member's id and key. They are kept for this tab alone, and never stay in the address bar.

const LOGIN = "outcry.login";
const LOGOUT_REASON = "outcry.logout_reason";

let isLeaving = false;

/** Read `#member=…&key=…&series=…&view=…`, keep the login, and give the rest. */
function follow(url) {
  const link = new URLSearchParams(new URL(url).hash.slice(1));
  const [member, key, series, view] = ["member", "key", "series", "view"].map((name) => link.get(name));
  if (member && key) sessionStorage.setItem(LOGIN, JSON.stringify({ member, key }));
  showInAddress({ series, view });
  return { series, view };
}

/** The login in force, and the `series` and `view` to show. */
export function readAddress() {
  const shown = follow(location.href);
  addEventListener("hashchange", ({ newURL }) => {
    follow(newURL); // not `location`, which `showInAddress` may have written over since
    isLeaving = true;
    location.reload();
  });
  return { login: JSON.parse(sessionStorage.getItem(LOGIN)), ...shown };
}

/** Keep the address a link to what is on the screen, safe to pass on. */
export function showInAddress(shown) {
  const query = String(new URLSearchParams(Object.entries(shown).filter(([, value]) => value)));
  const hash = query && `#${query}`;
  if (!isLeaving && location.hash !== hash) history.replaceState(null, "", location.pathname + hash);
}

// A change of member loads the page afresh, so that nothing of one is left for the next.

export function logIn(login) {
  sessionStorage.setItem(LOGIN, JSON.stringify(login));
  location.reload();
}

export function logOut(why = "") {
  sessionStorage.removeItem(LOGIN);
  sessionStorage.setItem(LOGOUT_REASON, why);
  location.reload();
}

/** Why the last login ended, told once. */
export function takeLogoutReason() {
  const why = sessionStorage.getItem(LOGOUT_REASON) ?? "";
  sessionStorage.removeItem(LOGOUT_REASON);
  return why;
}
