"""How often, and how fast, `oracle.equivalent` and math-verify judge pairs of typed answers.

    python benchmarks/equivalence.py [PAIRS.jsonl ...]

Each line of a file is {"a": ..., "b": ..., "equivalent": true or false}, perhaps with "positive" or
"complex". math-verify is no dependency of ours: `pip install math-verify` to have it run too. It
reads LaTeX, so it gets each pair twice: as typed, and as LaTeX that SymPy prints from our reading.
The second spares it the reading of plain text and Unicode.
"""

import argparse
import json
import logging
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from statistics import median
from typing import Any

from oracle.errors import OracleError
from oracle.notation import equivalent, read
from oracle.notation.tree import COMPARISONS, Node

OWN_PAIRS = Path(__file__).parents[1] / "tests" / "notation" / "pairs.jsonl"
PEER_SECONDS = 2
Pair = Mapping[str, Any]
#: Prepares a pair, off the clock, and returns the call to time.
Checker = Callable[[Pair], Callable[[], bool]]


@dataclass
class Score:
    seconds: list[float] = field(default_factory=list)
    missed: list[Pair] = field(default_factory=list)
    false_accepts: int = 0


def ours(pair: Pair) -> Callable[[], bool]:
    options = {name: pair.get(name, False) for name in ("positive", "complex")}
    return partial(equivalent, pair["a"], pair["b"], **options)


def math_verify(spelling: Callable[[str], str], pair: Pair) -> Callable[[], bool]:
    from math_verify import parse, verify

    gold, answer = (f"${spelling(pair[side]).strip('$')}$" for side in "ba")
    read_it = partial(parse, parsing_timeout=PEER_SECONDS)
    # Its default of six decimals would accept every rounded number.
    return lambda: verify(
        read_it(gold), read_it(answer), float_rounding=15, timeout_seconds=PEER_SECONDS
    )


def as_latex(text: str) -> str:
    """Where our reading has no LaTeX that SymPy can print, the text as it is."""
    import sympy as sp

    try:
        with sp.evaluate(False):
            return str(sp.latex(as_sympy(read(text)), mul_symbol="dot", ln_notation=True))
    except (OracleError, TypeError, AttributeError, ValueError):
        return text


def as_sympy(tree: Node) -> Any:
    import sympy as sp

    args = [as_sympy(arg) for arg in tree.args]
    if tree.op in COMPARISONS:
        return sp.Rel(*args, tree.op if tree.op != "=" else "==")
    forms: dict[str, Callable[..., Any]] = {
        "number": lambda: sp.Rational(*tree.value.as_integer_ratio()),
        "symbol": lambda: sp.Symbol(tree.value),
        "constant": lambda: {"e": sp.E, "pi": sp.pi, "inf": sp.oo, "I": sp.I}[tree.value],
        "call": sp.Function(str(tree.value)),
        "Phi": sp.Function("Phi"),
        "negative": lambda x: -x,
        "inverse": lambda x: sp.Pow(x, -1),
        "matrix": lambda *rows: sp.Matrix([list(row) for row in rows]),
        "+": sp.Add,
        "*": sp.Mul,
        "^": sp.Pow,
        "list": sp.Tuple,
        "set": sp.FiniteSet,
        **{name.lower(): getattr(sp, name) for name in ("And", "Or", "Not", "Abs", "Max", "Min")},
    }
    return (forms.get(tree.op) or getattr(sp, tree.op))(*args)


def score(checker: Checker, pairs: list[Pair]) -> Score:
    """A refusal is a miss. Times are processor times, after one pair that loads the libraries."""
    found = Score()
    checker({"a": "2(q + 1)", "b": "2q + 2"})()
    for pair in pairs:
        decide = checker(pair)
        start = time.process_time()
        try:
            verdict: bool | None = decide()
        except OracleError:
            verdict = None
        found.seconds.append(time.process_time() - start)
        if verdict != pair["equivalent"]:
            found.missed.append(pair)
            found.false_accepts += verdict is True
    return found


def report(path: Path, checkers: Mapping[str, Checker]) -> None:
    lines = path.read_text(encoding="utf-8").splitlines()
    pairs = [json.loads(line) for line in lines if line.strip()]
    scores = {name: score(checker, pairs) for name, checker in checkers.items()}
    print(f"\n{path.name}: {len(pairs)} pairs")
    print(f"{'':24}{'right':>8}{'false accepts':>15}{'median':>11}{'slowest':>10}{'ratio':>8}")
    for name, found in scores.items():
        right, typical = 1 - len(found.missed) / len(pairs), median(found.seconds)
        print(
            f"{name:24}{right:8.1%}{found.false_accepts:15}{1000 * typical:8.1f} ms"
            f"{max(found.seconds):8.2f} s{typical / median(scores['oracle'].seconds):8.1f}"
        )
    for pair in scores["oracle"].missed:
        print("oracle missed", json.dumps(pair, ensure_ascii=False))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("files", nargs="*", type=Path, default=[OWN_PAIRS])
    checkers: dict[str, Checker] = {"oracle": ours}
    files = parser.parse_args().files
    if find_spec("math_verify"):
        logging.getLogger("math_verify").setLevel(logging.CRITICAL)
        checkers["math-verify, as typed"] = partial(math_verify, str)
        checkers["math-verify, as LaTeX"] = partial(math_verify, as_latex)
    else:
        print("math-verify is not installed, so only the oracle runs.")
    for path in files:
        report(path, checkers)


if __name__ == "__main__":
    main()
