// A click on a heading sorts its table. Numbers sort by their unrounded value; blanks go last.
const collator = new Intl.Collator("en", { numeric: true });
const isBlank = (cell) => ["", "–"].includes(cell.textContent);

function compare(a, b) {
  if (a.dataset.key && b.dataset.key) return Number(a.dataset.key) - Number(b.dataset.key) || 0;
  return collator.compare(a.textContent, b.textContent);
}

for (const heading of document.querySelectorAll("th")) {
  heading.addEventListener("click", () => {
    const direction = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
    for (const other of heading.parentElement.cells) other.removeAttribute("aria-sort");
    heading.setAttribute("aria-sort", direction > 0 ? "ascending" : "descending");
    const body = heading.closest("table").tBodies[0];
    const cells = [...body.rows].map((row) => row.cells[heading.cellIndex]);
    cells.sort((a, b) => isBlank(a) - isBlank(b) || direction * compare(a, b));
    body.append(...cells.map((cell) => cell.parentElement));
  });
}
