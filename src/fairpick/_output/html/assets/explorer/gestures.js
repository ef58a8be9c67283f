// Mouse, touch and keys on the map. The plain wheel, and one finger up or down, still scroll the page.

const CLICK_SLACK = 5; // pixels that a pointer may move and still click
const KEY_STEP = 60;

function listenToGestures(map) {
  const { view } = map;
  const { canvas } = map.pen;
  const pointers = new Map();
  let travelled = 0;

  function pixelOf(event) {
    const { left, top } = canvas.getBoundingClientRect();
    return [event.clientX - left, event.clientY - top];
  }

  function grip() {
    const [one, other = one] = pointers.values();
    return {
      middle: [(one[0] + other[0]) / 2, (one[1] + other[1]) / 2],
      spread: Math.hypot(one[0] - other[0], one[1] - other[1]) || 1,
    };
  }

  canvas.addEventListener("pointerdown", (event) => {
    if (event.button) return;
    travelled = pointers.size ? Infinity : 0;
    pointers.set(event.pointerId, pixelOf(event));
    canvas.setPointerCapture(event.pointerId);
  });
  canvas.addEventListener("pointermove", (event) => {
    if (!pointers.has(event.pointerId)) return;
    const before = grip();
    pointers.set(event.pointerId, pixelOf(event));
    const { middle, spread } = grip();
    const [across, down] = [middle[0] - before.middle[0], middle[1] - before.middle[1]];
    travelled += Math.hypot(across, down);
    view.pan(across, down);
    view.zoom(spread / before.spread, middle);
  });
  for (const kind of ["pointerup", "pointercancel"]) canvas.addEventListener(kind, (event) => pointers.delete(event.pointerId));
  canvas.addEventListener("click", (event) => {
    if (travelled > CLICK_SLACK) return;
    choose(map.thingAt(pixelOf(event), 16));
    if (state.chosen) keepInSight();
  });
  canvas.addEventListener("dblclick", (event) => view.zoom(event.shiftKey ? 0.5 : 2, pixelOf(event)));

  const unlessScrolling = (kind, handle) => canvas.addEventListener(kind, handle, { passive: false });
  unlessScrolling("touchmove", (event) => event.touches.length > 1 && event.cancelable && event.preventDefault());
  unlessScrolling("wheel", (event) => {
    if (!event.ctrlKey && !event.metaKey) return; // a pinch on a trackpad comes with Ctrl
    event.preventDefault();
    view.zoom(Math.exp(-clamp(event.deltaY, -40, 40) / 100), pixelOf(event));
  });

  const keys = {
    ArrowLeft: () => view.pan(KEY_STEP, 0),
    ArrowRight: () => view.pan(-KEY_STEP, 0),
    ArrowUp: () => view.pan(0, KEY_STEP),
    ArrowDown: () => view.pan(0, -KEY_STEP),
    "+": () => view.zoom(2),
    "=": () => view.zoom(2),
    "-": () => view.zoom(0.5),
    0: () => view.show(view.world),
    Enter: () => choose(map.thingAt([view.width / 2, view.height / 2], Infinity)),
    Escape: () => choose(null),
  };
  canvas.addEventListener("keydown", (event) => {
    if (!keys[event.key] || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    keys[event.key]();
  });
  part("zoom-in").addEventListener("click", keys["+"]);
  part("zoom-out").addEventListener("click", keys["-"]);
  part("zoom-all").addEventListener("click", keys[0]);
}
