// Sorting, searching and paging for each table. Cells are only ever set as text.
"use strict";

const whole = new Intl.NumberFormat("en-US", { maximumFractionDigits: 0 });
const rounded = new Intl.NumberFormat("en-US", { maximumSignificantDigits: 5 });
const collator = new Intl.Collator("en", { numeric: true });

function text(cell) {
  if (typeof cell !== "number") return cell;
  return Number.isInteger(cell) || Math.abs(cell) >= 1e4 ? whole.format(cell) : rounded.format(cell);
}

function compare(a, b) {
  const numbers = typeof a === "number" && typeof b === "number";
  return numbers ? a - b : collator.compare(String(a), String(b));
}

function browse(box) {
  const rows = JSON.parse(box.querySelector("script").textContent);
  const [first, total] = [Number(box.dataset.shown), Number(box.dataset.total)];
  const search = box.querySelector("input");
  const more = box.querySelector("button.tool");
  const headers = [...box.querySelectorAll("th")];
  let shown = first;

  function draw() {
    const wanted = search.value.trim().toLowerCase();
    const holds = (cell) => String(cell).toLowerCase().includes(wanted);
    const found = wanted ? rows.filter((row) => row.some(holds)) : rows;
    const body = document.createElement("tbody");
    for (const row of found.slice(0, shown)) {
      const line = body.insertRow();
      for (const cell of row) {
        const place = line.insertCell();
        place.textContent = text(cell);
        if (typeof cell === "number") place.className = "number";
      }
    }
    box.querySelector("tbody").replaceWith(body);
    const count = `Showing ${text(body.rows.length)} of ${text(found.length)}${wanted ? " that match" : ""}.`;
    const limit = rows.length < total ? ` This page holds the first ${text(rows.length)} of ${text(total)}.` : "";
    box.querySelector("[role=status]").textContent = wanted || total > first ? count + limit : "";
    more.hidden = found.length <= shown;
  }

  headers.forEach((header, column) => {
    const button = document.createElement("button");
    button.type = "button";
    button.append(...header.childNodes);
    header.append(button);
    button.addEventListener("click", () => {
      const sign = header.getAttribute("aria-sort") === "ascending" ? -1 : 1;
      headers.forEach((other) => other.removeAttribute("aria-sort"));
      header.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
      rows.sort((a, b) => sign * compare(a[column], b[column]));
      draw();
    });
  });
  search.parentElement.hidden = rows.length <= first / 2;
  search.addEventListener("input", draw);
  more.addEventListener("click", () => {
    shown *= 4;
    draw();
  });
  draw();
}

document.querySelectorAll(".browsable").forEach(browse);
