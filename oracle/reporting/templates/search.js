// Which indexed texts a query finds, and what to say about it, as search.py decides it.
const rules = {{ SEARCH_RULES | tojson }}.map(([pattern, to]) => [new RegExp(pattern, "g"), to]);
const unsought = {{ UNSOUGHT | tojson }};

function plain(text) {
  return rules.reduce((done, [from, to]) => done.replace(from, to), text.normalize("NFKD").toLowerCase());
}

function holds(term, words) {
  return plain(term).split(/\s+/).every((chunk) => {
    const parts = chunk.match(/\d+(?:\.\d+)+[a-z]?|[\p{L}\p{N}]+/gu) ?? [];
    return words.includes(` ${parts.join("")}`) || parts.every((part) => words.includes(` ${part}`));
  });
}

function nearlyHolding(term, texts) {
  const word = plain(term);
  if (!/^[a-z]{4,}$/.test(word)) return texts.map(() => false);
  const slips = [...word].slice(1).flatMap((_, before) => {
    const [head, letter, tail] = [word.slice(0, before + 1), word[before + 1], word.slice(before + 2)];
    return [`${head}\\S?${tail}`, `${head}\\S${letter}${tail}`, head + tail.slice(0, 1) + letter + tail.slice(1)];
  });
  const pattern = new RegExp(` (${slips.join("|")})( |$)`);
  return texts.map((words) => pattern.test(words));
}

function search(query, texts) {
  const all = query.split(/\s+/).filter((x) => /[\p{L}\p{N}]/u.test(x));
  const sought = all.filter((x) => !unsought.includes(x.toLowerCase()));
  const terms = sought.length ? sought : all;
  const remarks = [];
  const hits = terms.map((term) => {
    const exact = texts.map((words) => holds(term, words));
    if (exact.includes(true)) return exact;
    const near = nearlyHolding(term, texts);
    remarks.push(`Nothing has "${term}"${near.includes(true) ? ", so words spelt nearly so were sought" : ""}.`);
    return near;
  });
  const counts = texts.map((_, i) => hits.filter((x) => x[i]).length);
  const most = Math.max(0, ...counts);
  if (most && most < terms.length) remarks.push(`These match ${most} of the ${terms.length} words.`);
  return [counts.map((count) => count === most && (most > 0 || !terms.length)), remarks.join(" ")];
}
