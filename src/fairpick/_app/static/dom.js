// Builds the page's elements. Text is only ever set as text, so nothing of the user's becomes markup.

export const byId = (id) => document.getElementById(id);

// A child that is false, null or empty is left out.
export function element(tag, attributes = {}, ...children) {
  const isDrawn = ["svg", "g", "path", "circle", "line", "text"].includes(tag);
  const node = isDrawn ? document.createElementNS("http://www.w3.org/2000/svg", tag) : document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) node.addEventListener(name.slice(2), value);
    else if (value !== false && value != null) node.setAttribute(name, value === true ? "" : value);
  }
  node.append(...present(children));
  return node;
}

const present = (children) => children.flat(Infinity).filter((child) => child || typeof child === "string").filter((child) => child !== "");

export const button = (id, text, onclick, more = {}) => element("button", { type: "button", id, onclick, ...more }, text);
export const line = (text, style) => text && element("p", { class: style }, text);
export const group = (title, ...children) => element("fieldset", {}, element("legend", {}, title), children);
export const row = (...children) => element("div", { class: "row" }, children);
export const number = (value) => value.toLocaleString("en", Math.abs(value) < 1000 ? { maximumSignificantDigits: 4 } : { maximumFractionDigits: 0 });

export function table(name, header, rows) {
  const styleOf = (at) => rows.some((cells) => typeof cells[at] === "number") && "number";
  const styles = header.map((_, at) => styleOf(at));
  const cell = (value, at) => element("td", { class: styles[at] }, value?.nodeType ? value : typeof value === "number" ? number(value) : String(value ?? ""));
  const head = element("thead", {}, element("tr", {}, header.map((title, at) => element("th", { scope: "col", class: styles[at] }, title))));
  const body = element("tbody", {}, rows.map((cells) => element("tr", {}, cells.map(cell))));
  return element("div", { class: "scroll", tabindex: 0, role: "region", "aria-label": name }, element("table", {}, head, body));
}

export function unfoldTo(node) {
  for (let part = node.closest("details"); part; part = part.parentElement.closest("details")) part.open = true;
}

export const drawing = { isUnderWay: false };
const waiting = new Map();
let isPressed = false;

// Replaces an element's children, and keeps the focus, the caret, and which parts are unfolded. While a
// pointer is down it waits, as a click is lost if its target is replaced.
export function redraw(id, build) {
  if (isPressed) return void waiting.set(id, build);
  const [holder, active] = [byId(id), document.activeElement];
  const hadFocus = holder.contains(active) && active !== holder;
  const { value, selectionStart, selectionEnd } = active;
  const open = [...holder.querySelectorAll("details[open][id]")].map((each) => each.id);
  drawing.isUnderWay = true;
  holder.replaceChildren(...present([build()]));
  drawing.isUnderWay = false;
  for (const each of open) byId(each)?.setAttribute("open", "");
  if (!hadFocus) return;
  const again = byId(active.id);
  if (again && again.tagName !== "SUMMARY") unfoldTo(again);
  if (!again || again.disabled) return (holder.querySelector("button:enabled, input, select") ?? holder.closest("[tabindex]"))?.focus({ preventScroll: true });
  again.focus({ preventScroll: true });
  if (active.dataset.isTyped) Object.assign(again, { value }).dataset.isTyped = "yes";
  if (selectionStart != null && again.value === value) again.setSelectionRange(selectionStart, selectionEnd);
}

addEventListener("pointerdown", ({ target }) => (isPressed = target.tagName !== "SELECT"), true);
for (const kind of ["pointerup", "pointercancel", "blur"]) {
  addEventListener(kind, () => setTimeout(() => {
    isPressed = false;
    const due = [...waiting];
    waiting.clear();
    due.forEach(([id, build]) => redraw(id, build));
  }));
}
