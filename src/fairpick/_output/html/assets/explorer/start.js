// Until the data is unpacked, the page stays as it is without a script.

readData().then(() => {
  state.burden = mainBurden();
  part("burdens")?.addEventListener("change", ({ target }) => showBurden(data.burdens[target.value]));
  const map = part("map") && new LoadMap(part("map"));
  if (map) listenToGestures(map);
  startSearch();
  startCards();
  if (part("trial")) startTrial();
  setPlan(data.picked);
  for (const live of root.querySelectorAll(".live")) live.hidden = false;
  root.classList.add("started");
  root.dispatchEvent(new CustomEvent("started", { detail: map }));
});
