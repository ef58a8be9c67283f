// Renders the blocks that say what a result means, which the report and the terminal share.

import { element, line, table } from "./dom.js";

export function blockOf({ key, kind, text, items, header, rows, label, advice }) {
  if (kind === "table") return rows.length > 0 && [label && element("h3", {}, label), table(label || key.replaceAll("_", " "), header, rows)];
  const said = [line(label && text ? `${label}: ${text}` : text), items.length > 0 && element("ul", {}, items.map((item) => element("li", {}, item))), kind === "warning" && line(advice, "hint")];
  return element("div", { class: `block ${kind} ${key}` }, kind === "heading" ? [element("h2", {}, text), said[1]] : said);
}
