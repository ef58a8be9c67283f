// In the workbench's frame: tells it what is chosen, and takes over the view of the frame before.

root.addEventListener("started", ({ detail: map }) => {
  const chosenId = () => (state.chosen && !isAgent(state.chosen) && !isExisting(state.chosen.site) ? data.siteIds[state.chosen.site] : null);
  const tell = () => {
    const site = chosenId();
    const chosen = site === null ? null : { id: site, name: siteName(state.chosen.site), isPicked: isStanding(state.chosen.site) };
    parent.postMessage({ chosen }, location.origin);
  };
  listeners.choice.push(tell);
  window.explorer = {
    snapshot() {
      const { x, y, scale, isAtHome } = map?.view ?? {};
      return { view: map && !isAtHome && scale ? [x, y, scale] : null, burden: state.burden.name, site: chosenId() };
    },
    restore({ view, burden, site }) {
      const place = data.burdens.findIndex(({ name }) => name === burden);
      if (place > 0) root.querySelectorAll("#burdens input")[place]?.click();
      if (map && view) {
        map.view.resize(part("map").clientWidth, part("map").clientHeight);
        map.view.set(...view);
      }
      if (data.siteIds.includes(site)) choose({ site: data.siteIds.indexOf(site) });
      else tell();
    },
  };
  new ResizeObserver(() => parent.postMessage({ height: document.documentElement.offsetHeight }, location.origin)).observe(root);
  parent.postMessage({ isReady: true }, location.origin);
});
