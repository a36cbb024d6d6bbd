// Building and updating elements. Text only ever enters the page as text nodes.

export const $ = (selector, within = document) => within.querySelector(selector);

const DIRECTION_CONTROLS = /\p{Bidi_Control}/gu;

/** In a member's id, these would reverse the prices and words that follow it. */
const escaped = (text) => text.replace(DIRECTION_CONTROLS, (control) => `\\u${control.charCodeAt(0).toString(16).padStart(4, "0")}`);

/** `h("td.num.buy", {title}, ...children)`. The second argument sets properties. */
export function h(shape, properties = {}, ...children) {
  const [tag, ...classes] = shape.split(".");
  const element = Object.assign(document.createElement(tag), properties);
  element.classList.add(...classes);
  element.append(...children.map((child) => (typeof child === "string" ? escaped(child) : child)));
  return element;
}

/** Write only the properties that differ, so that drawing an unchanged view costs no layout. */
export function set(element, properties) {
  for (const name in properties) {
    if (element[name] !== properties[name]) element[name] = properties[name];
  }
}

export function write(element, text, className = element.className) {
  set(element, { textContent: escaped(String(text ?? "")), className });
}

/** Like `set`, for attributes. */
export function mark(element, attributes) {
  for (const name in attributes) {
    const value = String(attributes[name]);
    if (element.getAttribute(name) !== value) element.setAttribute(name, value);
  }
}

/**
 * Returns a function that keeps one child of `parent` for each item, in order. Children are reused by
 * key, so that focus and a click in progress survive. `make(item)` gives `{element, draw(item)}`.
 */
export function keyed(parent, keyOf, make) {
  const shown = new Map();
  return (items) => {
    const wanted = new Map(items.map((item) => [keyOf(item), item]));
    for (const [key, child] of shown) {
      if (wanted.has(key)) continue;
      child.element.remove();
      shown.delete(key);
    }
    let next = parent.firstChild;
    for (const [key, item] of wanted) {
      const child = shown.get(key) ?? make(item);
      child.draw?.(item);
      shown.set(key, child);
      if (child.element === next) next = next.nextSibling;
      else parent.insertBefore(child.element, next);
    }
  };
}

/** Give a `<select>` these `[value, label]` pairs, keeping its choice if that is still among them. */
export function offer(select, choices) {
  if ([...select.options].map((option) => option.value).join() === choices.map(([value]) => value).join()) return;
  const chosen = select.value;
  select.replaceChildren(...choices.map(([value, label]) => new Option(label, value, false, value === chosen)));
}
