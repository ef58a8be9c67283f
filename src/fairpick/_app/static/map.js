// The report's own map, in a frame. A new one replaces the last only when it is ready, and takes over its view.

import { byId, element } from "./dom.js";

export const map = { chosen: null, onchoice: () => {} };
const frames = () => [...byId("maps").children];

export function showMap(answer) {
  const address = answer && `maps/${answer}`;
  frames().filter((frame) => !answer || frame.classList.contains("loading")).forEach((frame) => frame.remove());
  if (answer && frames()[0]?.getAttribute("src") !== address) byId("maps").append(element("iframe", { src: address, class: "loading", title: "The plan in detail, with a search" }));
  if (!answer) map.chosen = null;
}

addEventListener("message", ({ source, data }) => {
  const frame = frames().find(({ contentWindow }) => contentWindow === source);
  if (!frame) return;
  if (data.height) frame.style.height = `${data.height + 8}px`;
  if ("chosen" in data) {
    map.chosen = data.chosen;
    map.onchoice();
  }
  if (data.isReady) {
    const old = frames().find((each) => each !== frame);
    const before = old?.contentWindow.explorer?.snapshot();
    if (old) frame.style.height ||= old.style.height;
    old?.remove();
    frame.classList.remove("loading");
    if (before) source.explorer.restore(before);
  }
});
