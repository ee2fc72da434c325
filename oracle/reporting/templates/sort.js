// A click on a heading sorts the table by that column, and a second click turns the order.
const collator = new Intl.Collator(undefined, { numeric: true });
for (const heading of document.querySelectorAll(".sortable thead th")) {
  const button = document.createElement("button");
  button.append(...heading.childNodes);
  heading.append(button);
  button.addEventListener("click", () => {
    const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
    for (const other of heading.parentNode.children) other.removeAttribute("aria-sort");
    heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
    const text = (row) => row.cells[heading.cellIndex].firstChild.textContent;
    // A word in place of a score, such as "missing", comes below zero.
    const score = (row) => (heading.cellIndex && isFinite(text(row)) ? Number(text(row)) : -1);
    const body = heading.closest("table").tBodies[0];
    const order = (a, b) => sign * (score(a) - score(b) || collator.compare(text(a), text(b)));
    body.append(...[...body.rows].sort(order));
  });
}
