// Until the data is unpacked, the page stays as it is without a script.

readData().then(() => {
  state.burden = mainBurden();
  part("burdens")?.addEventListener("change", ({ target }) => showBurden(data.burdens[target.value]));
  if (part("map")) listenToGestures(new LoadMap(part("map")));
  startSearch();
  startCards();
  if (data.rules) startTrial();
  setPlan(data.picked);
  for (const live of root.querySelectorAll(".live")) live.hidden = false;
  root.classList.add("started");
});
