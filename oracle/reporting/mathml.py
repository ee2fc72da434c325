"""LaTeX as MathML that fits any page, with no script.

Browsers do not break a formula into lines. So a wide one is cut, where a typesetter would cut it,
into pieces that wrap as words do. A piece that cannot be cut carries its width, and the style sheet
sets it smaller where there is less room.
"""

import re
import unicodedata
from collections.abc import Iterator
from functools import lru_cache
from itertools import pairwise
from xml.etree.ElementTree import Element, fromstring, tostring

from latex2mathml.converter import convert
from markupsafe import Markup

#: In ems of the shipped font: what fits on a phone, inside a list.
FITS = 13.0
_RELATIONS, _SIGNS = set("=<>≤≥≠≈≡∼∈⊂⊆→↦⇒⇔⟹⟺∣"), set("+−±∓")
_OPENING, _CLOSING = set("([{⟨"), set(")]}⟩")
_SCRIPTED = {"msub", "msup", "msubsup", "munder", "mover", "munderover"}
_TALL = {"mfrac", "mtable", "munderover", "munder", "msqrt", "mroot"}
_FUNCTION = re.compile(r"ln|log|exp|sinh?|cosh?|tanh?|arc\w+")


@lru_cache(maxsize=4096)
def maths(latex: str, block: bool = False) -> Markup:
    """Typeset LaTeX, within a sentence or as a display. What cannot be read is shown as code."""
    # The converter gives aligned rows their columns only under this name.
    source = re.sub(r"\\(begin|end)\{aligned\}", r"\\\1{split}", latex)
    try:
        converted = convert(source, display="block" if block else "inline")
        root = fromstring(re.sub(r' xmlns="[^"]*"', "", converted))
    except Exception:
        return Markup('<code class="unrendered">{}</code>').format(latex)
    _set_as_tex_does(root)
    html = _flow(list(root), block)
    return Markup(f'<span class="display">{html}</span>' if block else html)


def _set_as_tex_does(root: Element) -> None:
    for parent in root.iter():
        for before, node, after in zip([None, *parent], parent, [*parent[1:], None], strict=False):
            text = node.text or ""
            is_operator = node.tag == "mo" and len(text) > 1 and text.isalpha()
            if is_operator or (node.tag == "mi" and _FUNCTION.fullmatch(text)):
                is_call = after is not None and _symbol(_first(after)) in _OPENING
                is_first = before is None or before.tag == "mo"
                node.tag = "mo"
                node.set("lspace", "0" if is_first else "0.17em")
                node.set("rspace", "0" if is_call else "0.17em")
            elif node.tag == "mi" and re.fullmatch("[Α-Ω]", text):
                node.set("mathvariant", "normal")
            elif node.tag == "mtext" and before is not None and before.text in _RELATIONS:
                node.tag = "mi"  # or a sign between two texts gets no room
                node.set("mathvariant", "normal")
            elif node.get("fence") and not any(x.tag in _TALL for x in parent.iter()):
                node.attrib |= {"stretchy": "false", "lspace": "0", "rspace": "0"}
            elif node.tag == "mo" and parent.tag == "mover" and before is not None:
                _set_accent(parent, node)
            elif node.tag == "mo" and text in _SIGNS and _awaits_a_term(before):
                node.attrib |= {"form": "prefix", "lspace": "0", "rspace": "0"}
            elif node.tag == "mo" and text in "/|":
                node.attrib |= {"lspace": "0", "rspace": "0"}
            elif node.tag == "mo" and text in _SIGNS | _RELATIONS and root is not parent:
                node.set("form", "infix")
        if parent.tag in ("msup", "msubsup") and _first(parent[-1]).text in ("′", "″"):
            _lower_primes(parent)
        if parent.tag in _SCRIPTED:
            for sign in (x for script in parent[1:] for x in script.iter("mo")):
                sign.attrib |= {"lspace": "0", "rspace": "0"}


def _lower_primes(node: Element) -> None:
    """Set primes on the line: the font draws them raised already."""
    base, *below, above = node
    prime, *power = above if above.tag == "mrow" else [above]
    primed, rest = Element("mrow"), Element("mrow")
    primed.extend([base, prime])
    rest.extend(power)
    if not power:
        node.tag = "msub" if below else "mrow"
    node[:] = [primed, *below, rest] if power else [primed, *below]


def _set_accent(mover: Element, accent: Element) -> None:
    if accent.text == "―":  # Chromium does not stretch this line.
        mover.tag, mover.attrib = "mrow", {"class": "overline"}
        accent.tag, accent.text, accent.attrib = "mrow", None, {}
    elif accent.text in ("¯", "˙", "^", "~", "¨"):
        mover.set("accent", "true")
        accent.attrib |= {"stretchy": "false", "class": "accent"}


def _awaits_a_term(before: Element | None) -> bool:
    if before is None or before.tag == "mspace" or (before.text or "").endswith("\xa0"):
        return True
    return before.tag == "mo" and before.text not in _CLOSING | {"|", "!"}


def _first(node: Element) -> Element:
    return _first(node[0]) if node.tag == "mrow" and len(node) else node


def _symbol(node: Element) -> str:
    """Return the operator or bracket that a node is, though it carries an index."""
    if node.tag in _SCRIPTED and len(node):
        return _symbol(node[0])
    return (node.text or "") if node.tag == "mo" else ""


def _flow(row: list[Element], block: bool) -> str:
    return "<wbr>".join(_pieces(row, block))


def _pieces(row: list[Element], block: bool) -> Iterator[str]:
    size = sum(map(_width, row))
    if size > FITS:
        if len(row) == 1 and (table := _as_lines(row[0], block)):
            yield table
            return
        if cuts := _cuts(row):
            for start, end in pairwise([0, *cuts, len(row)]):
                pieces = list(_pieces(row[start:end], block))
                # A term that fits on a line of its own goes there whole.
                is_term = pieces[1:] and _symbol(row[start]) in _SIGNS and start
                yield from (
                    [f'<span class="term">{"<wbr>".join(pieces)}</span>'] if is_term else pieces
                )
            return
        if (opened := [x for node in row for x in _opened(node)]) != row:
            yield from _pieces(opened, block)
            return
    piece = Element("math", {"displaystyle": "true"} if block else {})
    if size > FITS / 2:  # a table's cell has less room than a phone
        piece.set("style", f"--width: {size:.1f}")
    if row and row[0].get("form") == "infix":
        piece.append(Element("mi"))  # Firefox spaces a sign only between two operands
    piece.extend(row)
    yield tostring(piece, encoding="unicode", short_empty_elements=False)


def _cuts(row: list[Element]) -> list[int]:
    """Return the best places to break a row: outside brackets, and at the loosest joins."""
    depth, places = 0, dict[tuple[int, int], list[int]]()
    for i, (before, node) in enumerate(pairwise(row), start=1):
        last, this = _symbol(before), _symbol(node)
        depth += (last in _OPENING) - (last in _CLOSING)
        if (
            node.tag == "mspace"
            or (node.tag == "mtable" and last)
            or this in {*_CLOSING, ",", ".", ";"}
            or not _width(before)
        ):
            continue
        if before.tag == "mspace" and _width(before) >= 1:
            looseness = 0
        elif last in (",", ";") or (before.tag == "mspace" and _symbol(row[i - 2]) == ","):
            looseness = 1
        elif this in _RELATIONS:
            looseness = 2
        elif this in _SIGNS and node.get("form") != "prefix":
            looseness = 3
        elif before.tag in ("mi", "msub") and _symbol(_first(node)) in _OPENING:
            continue  # perhaps a function and its argument
        elif not last or last in _CLOSING:
            looseness = 4
        elif last in _RELATIONS and _width(node) > FITS / 2:
            looseness = 5
        else:
            continue
        places.setdefault((depth, looseness), []).append(i)
    return places[min(places)] if places else []


def _opened(node: Element) -> list[Element]:
    """Return the contents of a group. Its brackets keep the height that they had."""
    if node.tag in _SCRIPTED and node[0].tag == "mrow" and _width(node[0]) > FITS / 2:
        *inside, last = _opened(node[0])
        scripted = Element(node.tag)
        scripted.extend([last, *node[1:]])
        return [*inside, scripted]
    is_table = len(node) in (2, 3) and node[1].tag == "mtable" and _symbol(node[0]) in _OPENING
    if node.tag != "mrow" or node.attrib or not len(node) or is_table:
        return [node]
    is_tall = any(x.tag in _TALL for x in node.iter())
    for fence in (x for x in node if x.get("fence")):
        size = "2.1em" if is_tall else "1em"
        fence.attrib |= {"minsize": size, "maxsize": size}
    return list(node)


def _as_lines(node: Element, block: bool) -> str:
    """Return cases, or aligned equations, as lines that each wrap. Anything else gives nothing."""
    is_cases = node.tag == "mrow" and [x.text or x.tag for x in node] == ["{", "mtable"]
    if not (is_cases or node.tag == "mtable"):
        return ""
    lines = []
    for cells in node[1] if is_cases else node:
        parts = [list(cell) for cell in cells] if is_cases else [[x for c in cells for x in c]]
        spans = "".join(f"<span>{_flow(part, block)}</span>" for part in parts)
        lines.append(f"<span>{spans}</span>")
    return f'<span class="{"cases" if is_cases else "lines"}">{"".join(lines)}</span>'


def _width(node: Element) -> float:
    """Return a node's width in ems, erring on the wide side."""
    sizes, text = [_width(x) for x in node], node.text or ""
    if node.tag == "mspace":
        return float(found[1]) if (found := re.match(r"([\d.]+)em", node.get("width", ""))) else 0
    if node.tag == "mfrac":
        return max(sizes) + 0.3
    if node.tag in ("msub", "msup", "msubsup"):
        return sizes[0] + 0.8 * max(sizes[1:]) + 0.1
    if node.tag in _SCRIPTED:
        return max(sizes[0], 0.8 * max(sizes[1:]))
    if node.tag == "mtable":
        columns = range(max(map(len, node), default=0))
        return sum(max(_width(x[j]) for x in node if j < len(x)) + 0.9 for j in columns) + 0.6
    if node.tag in ("msqrt", "mroot"):
        return sum(sizes) + 1.1
    if node.tag == "mo" and text in _RELATIONS | _SIGNS:
        return 0.8 if node.get("lspace") == "0" else 1.35
    if node.tag == "mo" and len(text) == 1:
        return 1.7 if unicodedata.name(text, "").startswith(("N-ARY", "INTEGRAL")) else 0.6
    letters = sum(
        0.88 if x.isupper() or x in "mw" else 0.58 if node.tag == "mi" else 0.5 for x in text
    )
    return sum(sizes) + letters + (0.35 if node.tag == "mo" else 0)
