// Renders the blocks that say what a result means, which the report and the terminal share.

import { element, line, table } from "./dom.js";
import { linked } from "./fields.js";

export function blockOf({ key, kind, text, items, header, rows, label, advice }, at) {
  if (kind === "table") return rows.length > 0 && [label && element("h3", {}, label), table(label || key.replaceAll("_", " "), header, rows)];
  const words = (each, part) => (each.pieces ? linked(each, `block-${key}-${at}-${part}`) : each);
  const said = [
    text && line([label && `${label}: `, words(text, "text")]),
    items.length > 0 && element("ul", {}, items.map((item, place) => element("li", {}, words(item, place)))),
    kind === "warning" && advice && line(words(advice, "advice"), "hint"),
  ];
  return element("div", { class: `block ${kind} ${key}` }, kind === "heading" ? [element("h2", {}, text), said[1]] : said);
}
