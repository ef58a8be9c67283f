// Draws a curve and its bound. Each point is a button.

import { element, number } from "./dom.js";

const [WIDTH, HEIGHT, LEFT, RIGHT, TOP, BOTTOM] = [640, 280, 96, 20, 14, 48];

// A function from values to pixels, with round `ticks`, and a `label` that has the digits to tell them apart.
function axis(values, from, to) {
  let [least, most] = [Math.min(...values), Math.max(...values)];
  if (most - least <= 1e-5 * Math.abs(most)) [least, most] = [least - (Math.abs(least) / 10 || 1), most + (Math.abs(most) / 10 || 1)];
  const power = 10 ** Math.floor(Math.log10((most - least) / 4));
  const step = Math.max(power * [1, 2, 5, 10].find((each) => each * power >= (most - least) / 5), values.every(Number.isInteger) ? 1 : 0);
  const digits = Math.min(Math.max(-Math.floor(Math.log10(step) + 1e-9), 0), 100);
  const label = (tick) => tick.toLocaleString("en", { minimumFractionDigits: digits, maximumFractionDigits: digits });
  const [first, last] = [Math.floor(least / step), Math.ceil(most / step)];
  const scale = (value) => from + ((value / step - first) / (last - first)) * (to - from);
  return Object.assign(scale, { label, ticks: Array.from({ length: last - first + 1 }, (_, at) => (first + at) * step) });
}

export function chart({ points, axes }, chosen, choose) {
  const drawn = points.filter(({ figure }) => figure !== null);
  if (!drawn.length) return null;
  const bounded = drawn.filter(({ bound }) => bound !== null);
  const x = axis(points.map((point) => point.x), LEFT, WIDTH - RIGHT);
  const y = axis([...drawn.map(({ figure }) => figure), ...bounded.map(({ bound }) => bound)], HEIGHT - BOTTOM, TOP);
  const path = (some, key) => element("path", { class: key, d: some.map((point, at) => `${at ? "L" : "M"}${x(point.x)},${y(point[key])}`).join("") });
  const mark = (point) =>
    element("circle", {
      id: `point-${point.place}`, cx: x(point.x), cy: y(point.figure), r: 8, tabindex: 0, role: "button", class: point.status,
      "aria-pressed": String(point === chosen), "aria-label": `${axes[0]} ${number(point.x)}: ${number(point.figure)}. Show its plan.`,
      onclick: () => choose(point),
      onkeydown: (event) => ["Enter", " "].includes(event.key) && (event.preventDefault(), choose(point)),
    });
  const label = (text, across, down, more = {}) => element("text", { x: across, y: down, "text-anchor": "middle", ...more }, text);
  return element(
    "svg", { class: "curve", viewBox: `0 0 ${WIDTH} ${HEIGHT}`, role: "group", "aria-label": `${axes[1]} against ${axes[0]}` },
    y.ticks.map((tick) => [element("line", { x1: LEFT, x2: WIDTH - RIGHT, y1: y(tick), y2: y(tick) }), label(y.label(tick), LEFT - 14, y(tick) + 4, { "text-anchor": "end" })]),
    x.ticks.map((tick) => label(x.label(tick), x(tick), HEIGHT - BOTTOM + 20)),
    label(axes[0], (LEFT + WIDTH - RIGHT) / 2, HEIGHT - 6),
    label(axes[1], -(TOP + HEIGHT - BOTTOM) / 2, 13, { transform: "rotate(-90)" }),
    path(bounded, "bound"), path(drawn, "figure"), drawn.map(mark),
  );
}
