// Sorting, searching and folding for each table. Cells are only ever read and set as text.
"use strict";

{
  const FIRST_ROWS = 15;
  const collator = new Intl.Collator("en", { numeric: true });
  const whole = (number) => number.toLocaleString("en-US");

  // Without case, accents or runs of spaces.
  const folded = (text) => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase().replace(/\s+/g, " ").trim();

  // On a phone, a wide table shows each row as a card, whose cells need their headings.
  const label = (row, titles) => [...row.cells].forEach((cell, at) => (cell.dataset.title = titles[at]));
  const titlesOf = (table) => [...table.tHead.rows[0].cells].map((cell) => cell.textContent);

  const sorted = (rows, column, isNumber, sign) => {
    const keys = new Map(rows.map((row) => [row, row.cells[column].textContent]));
    if (!isNumber) return rows.sort((a, b) => sign * collator.compare(keys.get(a), keys.get(b)));
    keys.forEach((text, row) => keys.set(row, parseFloat(text.replaceAll(",", ""))));
    const isBlank = (row) => Number.isNaN(keys.get(row));
    return rows.sort((a, b) => isBlank(a) - isBlank(b) || sign * (keys.get(a) - keys.get(b)) || 0);
  };

  const browse = (box) => {
    const table = box.querySelector("table");
    const [body, titles, headers] = [table.tBodies[0], titlesOf(table), [...table.tHead.rows[0].cells]];
    const [search, more] = [box.querySelector("input"), box.querySelector("button.tool")];
    const rows = [...body.rows];
    const texts = new Map();
    let [most, shown] = [rows.length <= 2 * FIRST_ROWS ? rows.length : FIRST_ROWS, []];

    const textOf = (row) => {
      if (!texts.has(row)) texts.set(row, [...row.cells].map((cell) => folded(cell.textContent)).join("\n"));
      return texts.get(row);
    };

    const draw = () => {
      const wanted = folded(search.value);
      const found = wanted ? rows.filter((row) => textOf(row).includes(wanted)) : rows;
      shown.forEach((row) => row.classList.remove("shown"));
      shown = found.filter((row, at) => at < most || row.classList.contains("marked"));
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
        body.replaceChildren(...sorted(rows, column, header.classList.contains("number"), sign));
        draw();
      });
    });
    search.parentElement.hidden = false;
    search.addEventListener("input", draw);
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
