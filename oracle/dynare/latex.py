"""A model's equations as LaTeX, in the order and the form in which they were written."""

import re

from oracle.dynare.expressions import dated
from oracle.dynare.model_file import ModelFile
from oracle.dynare.syntax import DYNARE, Node

_GREEK = re.compile(
    r"(?:var)?(?:epsilon|theta|phi)|alpha|beta|zeta|eta|iota|kappa|mu|nu|rho|tau|chi"
    r"|[Gg]amma|[Dd]elta|Theta|[Ll]ambda|[Xx]i|[Pp]i|[Ss]igma|[Uu]psilon|Phi|[Pp]si|[Oo]mega"
)
# Authors misspell these so as not to hide MATLAB's functions.
_MISSPELT = {"alppha": "alpha", "betta": "beta", "gam": "gamma", "gama": "gamma", "eps": "epsilon"}
_MISSPELT |= {"siggma": "sigma", "gammma": "gamma", "lam": "lambda", "pie": "pi", "sig": "sigma"}
# A file's own TeX reaches the page only if it can hold no markup.
_SAFE_TEX = re.compile(r"(?:[A-Za-z0-9 ^_{}*,+-]|\\(?:hat|bar|tilde|mathrm|mathcal)\b)*")
_SIGNS = {"<=": r"\le", ">=": r"\ge", "==": "=", "!=": r"\ne"}
_SUM, _PRODUCT, _POWER = DYNARE["+"], DYNARE["*"], DYNARE["*"] + 1


def equations_latex(file: ModelFile) -> list[tuple[str, str]]:
    """Return each `#` local and each equation, with its name or an empty string."""
    show = _Printer(file).show
    lines = [
        ("", rf"{show(Node('name', name, (), node.line))} \equiv {show(node)}")
        for name, node in file.local_variables.items()
    ]
    return lines + [
        (equation.tags.get("name", ""), f"{show(equation.left)} = {show(equation.right)}")
        for equation in file.equations
    ]


class _Printer:
    def __init__(self, file: ModelFile) -> None:
        self._file = file
        self._timed = {*file.variables, *file.shocks, *file.trends}
        self._names = {*self._timed, *file.parameters, *file.local_variables}

    def show(self, node: Node, lowest: int = 0) -> str:
        """Return the node, in brackets if it binds less tightly than `lowest`."""
        text, rank = self._ranked(node)
        return text if rank >= lowest else rf"\left({text}\right)"

    def _ranked(self, node: Node) -> tuple[str, int]:
        if found := dated(node, self._names):
            name, date = found
            when = f"t{date:+d}" if date else "t"
            return self._name(name, when if date or name in self._timed else ""), _POWER + 1
        if node.kind == "number":
            digits, _, power = f"{node.value:.12g}".partition("e")
            return (rf"{digits} \cdot 10^{{{int(power)}}}", _PRODUCT) if power else (digits, 9)
        if node.kind == "unary":
            return node.value + self.show(node.parts[0], _PRODUCT), _SUM
        if node.kind == "call":
            return self._call(node.parts[0].value.lower(), node.parts[1:]), _POWER
        first, *others = node.parts
        if node.value == ("^",):
            return f"{{{self.show(first, _POWER + 1)}}}^{{{self._exponent(others[0])}}}", _POWER
        if (rank := DYNARE[node.value[0]]) == _PRODUCT:
            return self._product(node), rank
        pairs = zip(node.value, others, strict=True)
        terms = (f" {_SIGNS.get(sign, sign)} {self.show(x, rank + 1)}" for sign, x in pairs)
        return self.show(first, rank) + "".join(terms), rank

    def _exponent(self, node: Node) -> str:
        if node.kind == "chain" and node.value == ("/",):
            return "/".join(self.show(part, _POWER) for part in node.parts)
        return self.show(node)

    def _product(self, node: Node) -> str:
        factors: list[Node | str] = [node.parts[0]]
        for sign, part in zip(node.value, node.parts[1:], strict=True):
            if sign == "/":
                last = factors.pop()
                top = last if isinstance(last, str) else self.show(last)
                factors.append(rf"\frac{{{top}}}{{{self.show(part)}}}")
            else:
                factors.append(part)
        texts = [x if isinstance(x, str) else self.show(x, _PRODUCT) for x in factors]
        gaps = (r" \cdot " if text.lstrip("{")[0].isdigit() else r"\, " for text in texts[1:])
        return texts[0] + "".join(gap + text for gap, text in zip(gaps, texts[1:], strict=True))

    def _call(self, function: str, arguments: tuple[Node, ...]) -> str:
        inside = ", ".join(map(self.show, arguments))
        if function == "steady_state":
            return rf"\overline{{{re.sub(r'_{t([+-][0-9]+)?}', '', inside)}}}"
        if function == "sqrt":
            return rf"\sqrt{{{inside}}}"
        names = {"log": r"\ln", "ln": r"\ln", "exp": r"\exp", "diff": r"\Delta", "normcdf": r"\Phi"}
        name = names.get(function, rf"\mathrm{{{function}}}")
        return rf"{name}\left({inside}\right)"

    def _name(self, name: str, when: str) -> str:
        own = self._file.tex_names.get(name, "")
        if own and _SAFE_TEX.fullmatch(re.sub(rf"\\(?:{_GREEK.pattern})(?![A-Za-z])", "", own)):
            return f"{{{own}}}_{{{when}}}" if when else f"{{{own}}}"
        stem, *marks = [_word(part) for part in name.split("_") if part] or [r"\_"]
        below = ",".join([*marks, when] if when else marks)
        return f"{stem}_{{{below}}}" if below else stem


def _word(word: str) -> str:
    if _GREEK.fullmatch(greek := _MISSPELT.get(word, word)):
        return f"\\{greek} "
    return word if len(word) == 1 else rf"\mathrm{{{word}}}"
