// An item shows when it holds every searched word and has every chosen tag.
const form = document.querySelector(".filters");
const items = [...document.querySelectorAll("[data-tags]")];
const texts = items.map((item) => `${item.textContent} ${item.dataset.words ?? ""}`.toLowerCase());

function filter() {
  const query = form.querySelector("input").value;
  const words = query.toLowerCase().split(/\s+/);
  const chosen = [...form.querySelectorAll("select")].map((x) => x.value).filter(Boolean);
  items.forEach((item, i) => {
    const tags = item.dataset.tags.split(" ");
    const found = item.dataset.index ? matches(query, item.dataset.index) : words.every((x) => texts[i].includes(x));
    item.hidden = !(found && chosen.every((x) => tags.includes(x)));
  });
  for (const group of document.querySelectorAll("[data-group]")) {
    group.hidden = !group.querySelector("[data-tags]:not([hidden])");
  }
  form.querySelector("output").value = `${items.filter((x) => !x.hidden).length} of ${items.length}`;
}

form.addEventListener("input", filter);
form.addEventListener("submit", (event) => event.preventDefault());
window.addEventListener("pageshow", filter);
form.hidden = false;
