// An item shows when the search finds it and it has every chosen tag.
const form = document.querySelector(".filters");
const items = [...document.querySelectorAll("[data-tags]")];
const texts = items.map((item) => `${item.textContent} ${item.dataset.words ?? ""}`.toLowerCase());

function filter() {
  const query = form.querySelector("input").value;
  const words = query.toLowerCase().split(/\s+/);
  const chosen = [...form.querySelectorAll("select")].map((x) => x.value).filter(Boolean);
  const [hits, remark] = items[0]?.dataset.index ? search(query, items.map((x) => x.dataset.index)) : [];
  items.forEach((item, i) => {
    const tags = item.dataset.tags.split(" ");
    const found = hits ? hits[i] : words.every((x) => texts[i].includes(x));
    item.hidden = !(found && chosen.every((x) => tags.includes(x)));
  });
  for (const group of document.querySelectorAll("[data-group]")) {
    group.hidden = !group.querySelector("[data-tags]:not([hidden])");
  }
  form.querySelector("output").value = `${items.filter((x) => !x.hidden).length} of ${items.length}${remark ? `. ${remark}` : ""}`;
}

form.addEventListener("input", filter);
form.addEventListener("submit", (event) => event.preventDefault());
window.addEventListener("pageshow", filter);
form.hidden = false;
