// Going to what the reader asks for, and keeping both the map and the card on a narrow screen.

const CARD_IN_SIGHT = 140; // pixels of its top

const isStacked = () => part("map") && part("card").getBoundingClientRect().top >= part("map").getBoundingClientRect().bottom
  && part("card").getBoundingClientRect().left < part("map").getBoundingClientRect().right;

// An area has no card, and is only shown.
function goTo(thing) {
  choose("area" in thing ? null : thing, true);
  if ("area" in thing) listeners.area.forEach((listener) => listener(thing.area));
}

const focusOn = (thing) => part("area" in thing ? "map" : "card").focus({ preventScroll: isStacked() });

function keepInSight() {
  if (!isStacked()) return;
  const covered = part("own-banner").offsetHeight; // it sticks to the top
  const [map, card] = ["map", "card"].map((id) => part(id).getBoundingClientRect());
  if (map.top < covered || card.top + CARD_IN_SIGHT > innerHeight) scrollBy(0, map.top - covered - 4);
}
