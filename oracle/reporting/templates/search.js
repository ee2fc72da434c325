// Whether some indexed words hold all of a query, as search.py decides it.
const rules = {{ SEARCH_RULES | tojson }}.map(([pattern, to]) => [new RegExp(pattern, "g"), to]);

function matches(query, words) {
  const plain = rules.reduce((text, [from, to]) => text.replace(from, to), query.normalize("NFKD").toLowerCase());
  return plain.split(/\s+/).every((chunk) => {
    const parts = chunk.match(/\d+(?:\.\d+)+[a-z]?|[\p{L}\p{N}]+/gu) ?? [];
    return words.includes(` ${parts.join("")}`) || parts.every((part) => words.includes(` ${part}`));
  });
}
