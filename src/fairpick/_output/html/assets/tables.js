// Sorting, searching and folding for each table. Cells are only ever read and set as text.

{
  const FIRST_ROWS = 15;
  const collator = new Intl.Collator("en", { numeric: true });
  const whole = (number) => number.toLocaleString("en-US");

  // On a phone, a wide table shows each row as a card, whose cells need their headings.
  const label = (row, titles) => [...row.cells].forEach((cell, at) => (cell.dataset.title = titles[at]));
  const titlesOf = (table) => [...table.tHead.rows[0].cells].map((cell) => cell.textContent);

  // The number that a cell starts with, as in "1,204.5 (+3%)", or NaN.
  const figureIn = (text) => {
    if (/^(infinite|silence)\b/.test(text)) return text.startsWith("infinite") ? Infinity : -Infinity;
    return Number(/^[-+]?\d[\d,]*(\.\d+)?(e[-+]?\d+)?(?=$|[\s%])/.exec(text.replace("−", "-"))?.[0].replaceAll(",", ""));
  };

  // Figures come first, in either direction, then other texts, and then blanks.
  const sorted = (rows, column, sign) => {
    const keyed = rows.map((row) => {
      const text = row.cells[column].textContent.trim();
      const figure = figureIn(text);
      return { row, text, figure, kind: !text ? 2 : Number(Number.isNaN(figure)) };
    });
    keyed.sort((a, b) => a.kind - b.kind || sign * (a.figure - b.figure || collator.compare(a.text, b.text)));
    return keyed.map(({ row }) => row);
  };

  // A cell such as "a (Mill)" is an id and a label, and either may be what is sought.
  const indexOf = (rows, headers) => {
    const isFigure = (cell) => cell.classList.contains("number");
    const columns = headers.flatMap((header, at) => {
      if (at && isFigure(header)) return [];
      const texts = rows.map((row) => row.cells[at].textContent);
      const halves = texts.map((text) => /^(.+?) \((.+)\)$/s.exec(text));
      return [texts, ...[1, 2].map((half) => halves.map((found) => found?.[half]))].filter((column) => column.some(Boolean) || column === texts);
    });
    return new TextIndex(columns, rows.map((row) => [...row.cells].filter(isFigure).map((cell) => cell.textContent).join(" ")));
  };

  const browse = (box) => {
    const table = box.querySelector("table");
    const [body, titles, headers] = [table.tBodies[0], titlesOf(table), [...table.tHead.rows[0].cells]];
    const [search, more] = [box.querySelector("input"), box.querySelector("button.tool")];
    const rows = [...body.rows];
    let [order, index] = [rows, null]; // the index is of `rows`, and is made on first use
    let isByMatch = false; // a search puts the best match first, until a column is sorted
    let [most, shown] = [rows.length <= 2 * FIRST_ROWS ? rows.length : FIRST_ROWS, []];

    const matching = () => {
      index ??= indexOf(rows, headers);
      const found = new Set(index.find(search.value).map(({ row }) => rows[row]));
      return isByMatch ? [...found] : order.filter((row) => found.has(row));
    };

    const draw = () => {
      const wanted = search.value.trim();
      const found = wanted ? matching() : order;
      shown.forEach((row) => row.classList.remove("shown"));
      shown = found.filter((row, at) => at < most || row.classList.contains("marked"));
      if (wanted) body.prepend(...shown);
      else if (order.some((row, at) => row.previousElementSibling !== (order[at - 1] ?? null))) body.replaceChildren(...order);
      for (const row of shown) {
        row.classList.add("shown");
        label(row, titles);
      }
      const count = `Showing ${whole(shown.length)} of ${whole(found.length)}${wanted ? " that match" : ""}.`;
      box.querySelector("[role=status]").textContent = wanted || shown.length < found.length ? count : "";
      more.hidden = shown.length === found.length;
    };

    headers.forEach((header, column) => {
      const button = document.createElement("button");
      button.type = "button";
      button.append(...header.childNodes);
      header.append(button);
      button.addEventListener("click", () => {
        const sign = header.getAttribute("aria-sort") === "ascending" ? -1 : 1;
        headers.forEach((other) => other.removeAttribute("aria-sort"));
        header.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
        [order, isByMatch] = [sorted(order, column, sign), false];
        draw();
      });
    });
    search.parentElement.hidden = false;
    search.addEventListener("input", () => {
      isByMatch = true;
      headers.forEach((header) => header.removeAttribute("aria-sort"));
      draw();
    });
    more.addEventListener("click", () => {
      most *= 4;
      draw();
    });
    draw();
  };

  for (const table of document.querySelectorAll("table.listing")) {
    const box = table.closest(".browsable");
    if (box) browse(box);
    else for (const row of table.tBodies[0].rows) label(row, titlesOf(table));
    table.classList.toggle("cards", table.classList.contains("wide"));
  }
}
