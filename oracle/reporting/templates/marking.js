// The page begins with the marks of the last run. Each edit is kept in the browser as a draft.
const byId = (id) => document.getElementById(id);
const keyOf = (mark) => JSON.stringify([mark.student, mark.problem]);
const number = (text) => (/^(\d+[.,]?\d*|[.,]\d+)$/.test(text) ? Number(text.replace(",", ".")) : NaN);
const contentOf = (mark) => JSON.stringify([number(mark?.score ?? ""), mark?.comment.trim() ?? ""]);
const given = new Map(
  JSON.parse(byId("marks").textContent).map((x) => [keyOf(x), { ...x, score: `${x.score ?? ""}` }]),
);
const sections = [...document.querySelectorAll("section[data-problem]")];
const reusable = Object.assign(document.createElement("div"), { id: "reusable" });
const prefix = `oracle marks ${location.pathname} ${document.title} `;
let section = sections[0];
let current = null;
let isKept = true;
let isSaved = true;

function stored(key, value) {
  try {
    if (value === undefined) return JSON.parse(localStorage.getItem(prefix + key));
    localStorage.setItem(prefix + key, JSON.stringify(value));
  } catch {
    isKept = false;
  }
  return null;
}

// The button takes no focus, which would move the page under the pointer.
function onPress(button, action) {
  button.addEventListener("mousedown", (event) => event.preventDefault());
  button.addEventListener("click", action);
}

class Card {
  constructor(element) {
    const { problem, points } = element.closest("section").dataset;
    Object.assign(this, { element, problem, points: Number(points), student: element.dataset.student });
    this.score = element.querySelector("[name=score]");
    this.comment = element.querySelector("[name=comment]");
    this.load();
    element.addEventListener("input", () => this.edit());
    element.addEventListener("focusin", () => current === this || ((current = this), offer()));
    onPress(element.querySelector(".changed button"), () => this.edit());
  }

  // A draft yields to a mark that it has never seen: someone has since edited the file.
  load() {
    const [mark, draft] = [given.get(keyOf(this)), stored(keyOf(this))];
    const stands = draft && (!mark || draft.seen.includes(contentOf(mark)));
    const shown = (stands ? draft : mark) ?? { score: "", comment: "", version: "" };
    const isConfirmed = contentOf(mark) === contentOf(shown) && mark?.version === this.element.dataset.version;
    [this.score.value, this.comment.value] = [shown.score, shown.comment];
    this.version = isConfirmed ? mark.version : shown.version;
    this.seen = stands ? draft.seen : [contentOf(mark)];
    this.draw();
  }

  get mark() {
    const { student, problem, version } = this;
    return { student, problem, score: this.score.value.trim(), comment: this.comment.value, version };
  }

  get isDone() {
    return number(this.mark.score) <= this.points;
  }

  get isBlank() {
    return !this.mark.score && !this.mark.comment.trim();
  }

  edit() {
    this.version = this.element.dataset.version;
    stored(keyOf(this), { ...this.mark, seen: this.seen });
    isSaved = false;
    this.draw();
    offer();
    report();
  }

  draw() {
    const isValid = this.isDone || !this.mark.score;
    this.score.setCustomValidity(isValid ? "" : `Give a number from 0 to ${this.points}.`);
    this.element.classList.toggle("done", this.isDone);
    this.element.querySelector(".changed").hidden = this.isBlank || this.version === this.element.dataset.version;
  }

  focus() {
    this.score.focus({ preventScroll: true });
    this.score.select();
    this.element.scrollIntoView();
  }
}

const cards = new Map([...document.querySelectorAll("article")].map((x) => [x, new Card(x)]));
const inView = () => [...section.querySelectorAll("article")].map((x) => cards.get(x));
const linesOf = (card) => card.comment.value.split("\n").map((x) => x.trim()).filter(Boolean);
const known = new Map(sections.map((x) => [x, new Set()]));

// Offer the lines of other students' comments, in an order that stays put while one marks.
function offer() {
  if (!current) return;
  const lines = known.get(section);
  const used = new Set(inView().filter((card) => card !== current).flatMap(linesOf));
  for (const line of lines) if (!used.has(line) && !linesOf(current).includes(line)) lines.delete(line);
  for (const line of used) lines.add(line);
  reusable.replaceChildren(
    ...[...lines].map((line, index) => {
      const button = Object.assign(document.createElement("button"), { textContent: line, tabIndex: -1 });
      if (index < 9) button.dataset.key = index + 1;
      onPress(button, () => {
        if (linesOf(current).includes(line)) return;
        current.comment.value = `${current.comment.value.trimEnd()}\n${line}`.trimStart();
        current.edit();
      });
      return button;
    }),
  );
  current.comment.parentNode.append(reusable);
}

function report(message) {
  byId("progress").value = `${inView().filter((card) => card.isDone).length} of ${inView().length} marked`;
  byId("message").textContent =
    message ??
    (isKept
      ? "Your work is kept in this browser. Save it, then run oracle grade again with --marks marks.csv."
      : "This browser keeps nothing for this page, so save before you close it.");
}

function show() {
  section = sections.find((x) => x.dataset.name === decodeURIComponent(location.hash.slice(1))) ?? sections[0];
  for (const x of sections) x.hidden = x !== section;
  for (const link of document.querySelectorAll("nav a")) {
    link.ariaCurrent = link.getAttribute("href") === `#${section.dataset.name}` ? "page" : null;
  }
  if (!section.contains(current?.element)) current = null;
  report();
}

// Without names, the alphabetical order would still give them away.
function arrange() {
  const isAnonymous = byId("anonymous").checked;
  document.body.classList.toggle("anonymous", isAnonymous);
  const order = [...cards.keys()];
  if (isAnonymous) order.sort((a, b) => a.dataset.order.localeCompare(b.dataset.order));
  for (const element of order) element.parentNode.append(element);
}

function move(step) {
  const list = inView();
  list[list.indexOf(current) + step]?.focus();
}

function save() {
  const invalid = [...cards.values()].find((card) => !card.score.validity.valid);
  if (invalid) {
    location.hash = invalid.element.parentNode.dataset.name;
    show();
    invalid.focus();
    return report(`Nothing was saved, as this score is not a number from 0 to ${invalid.points}.`);
  }
  const marks = new Map(given);
  for (const card of cards.values()) {
    if (card.isBlank) marks.delete(keyOf(card));
    else marks.set(keyOf(card), { ...card.mark, score: card.mark.score.replace(",", ".") });
    card.seen = [...new Set([...card.seen, contentOf(card.mark)])];
    if (stored(keyOf(card))) stored(keyOf(card), { ...card.mark, seen: card.seen });
  }
  const columns = ["student", "problem", "score", "comment", "version"];
  // The apostrophe keeps a spreadsheet from running a name or a comment as a formula.
  const cell = (text) => `"${text.trim().replace(/^(?=[-=+@])/, "'").replaceAll('"', '""')}"`;
  // Digits alone, after a score, would be taken for its decimals.
  const row = (x) => [cell(x.student), cell(x.problem), x.score, cell(x.comment).replace(/^"(?=\d+"$)/, `"'`), x.version];
  const text = [columns, ...[...marks.values()].map(row)].map((cells) => `${cells}\r\n`).join("");
  // Excel takes a file for UTF-8 only by this mark.
  const file = new Blob([/[^\0-\x7f]/.test(text) ? "\ufeff" : "", text], { type: "text/csv" });
  Object.assign(document.createElement("a"), { href: URL.createObjectURL(file), download: "marks.csv" }).click();
  isSaved = true;
  report(`Saved ${marks.size} of your marks to your downloads. Run oracle grade again with --marks and that file.`);
}

document.addEventListener("keydown", (event) => {
  const isCommand = event.ctrlKey || event.metaKey;
  const isAlt = event.altKey && !event.ctrlKey;
  // On many Mac keyboards Alt and a digit types a sign, which a comment may need.
  const isSign = event.target.name === "comment" && !/^\d$/.test(event.key);
  const digit = isAlt && !isSign && /^Digit([1-9])$/.exec(event.code);
  if (event.key === "Enter" && (event.target.name === "score" || (isCommand && current))) {
    if (current.score.reportValidity()) move(event.shiftKey ? -1 : 1);
  } else if (isAlt && event.key === "ArrowDown") move(1);
  else if (isAlt && event.key === "ArrowUp") move(-1);
  else if (digit && current) reusable.children[digit[1] - 1]?.click();
  else if (isCommand && event.key === "s") save();
  else return;
  event.preventDefault();
});
byId("save").addEventListener("click", save);
byId("next").addEventListener("click", () => {
  const list = inView();
  [...list.slice(list.indexOf(current) + 1), ...list].find((card) => !card.isDone)?.focus();
});
byId("anonymous").addEventListener("change", (event) => (stored("anonymous", event.target.checked), arrange()));
window.addEventListener("hashchange", show);
window.addEventListener("storage", (event) => {
  [...cards.values()].find((card) => prefix + keyOf(card) === event.key)?.load();
  report();
});
window.addEventListener("beforeunload", (event) => isKept || isSaved || event.preventDefault());
byId("anonymous").checked = Boolean(stored("anonymous"));
arrange();
show();
