// The map's legend, whose boxes switch its marks on and off, and its scale bar.

function writeLegend(map) {
  function switchFor(key, ...content) {
    const onchange = () => {
      if (!map.hidden.delete(key)) map.hidden.add(key);
      map.redraw();
    };
    return element("label", {}, element("input", { type: "checkbox", checked: !map.hidden.has(key), onchange }), ...content);
  }

  function swatchOf(mark) {
    const swatch = element("canvas", { width: 36, height: 36 });
    swatch.getContext("2d").scale(2, 2);
    paintMark(swatch.getContext("2d"), mark, [9, 9], mark.shape === "circle" ? 5 : 7.5);
    return swatch;
  }

  const [sites, agents] = ["site", "agent"].map((kind) => map.groups.filter((group) => group.kind === kind));
  const { burden } = state;
  const start = scaleStart(burden);
  const from = !burden.isLevel ? "0" : `${figureOf(burden, start)}${start > burden.faintest ? " or less" : ""}`;
  const ramp = element("i", { style: `background: linear-gradient(to right, ${burden.shades})` });
  const loads = element(
    "div",
    { className: "loads" },
    switchFor("agent", `${capital(data.words.agent.many)}, by ${burden.name}:`),
    agents.some(({ name }) => !name) && element("span", {}, from, ramp, loadText(burden, burden.maxLoad)),
    ...agents.filter(({ name }) => name).map(({ name, mark }) => element("span", {}, swatchOf(mark), name)),
  );
  const marks = sites.reverse().map(({ name, mark }) => switchFor(name, swatchOf(mark), name));
  part("legend").replaceChildren(...marks, ...(agents.length ? [loads] : []));
}

// It is true in the middle of the view.
function writeScale({ metresAPixel }) {
  const most = 110 * metresAPixel;
  const power = 10 ** Math.floor(Math.log10(most));
  const metres = power * [5, 2, 1].find((step) => step * power <= most);
  part("map-scale").textContent = lengthText(metres);
  part("map-scale").style.width = `${metres / metresAPixel}px`;
}
