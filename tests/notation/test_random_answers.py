"""Random expressions in every notation, and arbitrary text."""

import math
import operator
from contextlib import suppress

import pytest
import sympy as sp
from hypothesis import HealthCheck, Phase, assume, given, seed, settings, strategies as st

from oracle.errors import OracleError
from oracle.notation import equivalent, evaluate, read, written

GREEK = {"alpha": "α", "beta": "β", "sigma": "σ"}
POINT = {"x": 0.71, "R": 1.37, "c_1": 2.3, "alpha": 0.43, "beta": 0.91, "sigma": 1.9}


def seeded(examples):
    quiet = {
        "database": None,
        "phases": [Phase.generate],
        "deadline": None,
        "suppress_health_check": list(HealthCheck),
    }
    return lambda test: seed(3)(settings(max_examples=examples, **quiet)(test))


def node(ops, *parts):
    return st.tuples(st.sampled_from(ops.split()), *parts)


# An expression is a name, a whole number or (operation, parts...). All are defined everywhere.
leaves = st.sampled_from(list(POINT)) | st.integers(1, 12)
positives = st.recursive(
    leaves,
    lambda x: (
        node("+ * / max", x, x) | node("^", x, leaves) | node("sqrt", x) | node("exp", leaves)
    ),
    max_leaves=5,
)
expressions = st.recursive(
    positives | node("ln", positives),
    lambda x: node("+ - *", x, x) | node("/", x, positives) | node("abs N", x),
    max_leaves=4,
)

TEMPLATES = {
    "plain": {"*": "({}*{})", "^": "({}**{})"},
    "unicode": {"-": "({} − {})", "*": "({}·{})", "/": "({}÷{})", "sqrt": "(√({}))"}
    | {"abs": "(|{}|)", "N": "Φ({})", "exp": "(e^{})"},
    "juxtaposed": {"*": "[{}({})]", "ln": "[log({})]", "sqrt": "[{}^0.5]"},
    "latex": {"+": r"\left({} + {}\right)", "*": r"({}\cdot {})", "/": r"\frac{{{}}}{{{}}}"}
    | {"^": "{{{}^{{{}}}}}", "sqrt": r"\sqrt{{{}}}", "exp": r"{{\mathrm{{e}}^{{{}}}}}"}
    | {"ln": r"\ln\left({}\right)", "abs": r"\left|{}\right|", "N": r"\Phi({})"}
    | {"max": r"\max\{{{}, {}\}}"},
}
NAMES = {
    "plain": {},
    "unicode": GREEK | {"c_1": "c₁"},
    "juxtaposed": {"c_1": "c1"},
    "latex": {name: rf"\{name} " for name in GREEK} | {"c_1": "c_{1}"},
}


def printed(tree, notation="plain"):
    text = nested(tree, notation)
    # Braces around a whole answer would make it a set.
    return text[1:-1] if text.startswith("{") else text


def nested(tree, notation):
    if not isinstance(tree, tuple):
        return NAMES[notation].get(tree, str(tree))
    op, *parts = tree
    usual = f"{op}({', '.join(['{}'] * len(parts))})" if op.isalpha() else f"({{}} {op} {{}})"
    return TEMPLATES[notation].get(op, usual).format(*(nested(x, notation) for x in parts))


ARITHMETIC = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}
ARITHMETIC |= {"^": operator.pow, "abs": abs}


def computed(tree, leaf, functions):
    if not isinstance(tree, tuple):
        return leaf(tree)
    return (ARITHMETIC | functions)[tree[0]](*(computed(x, leaf, functions) for x in tree[1:]))


def in_floats(tree):
    functions = {"sqrt": math.sqrt, "exp": math.exp, "ln": math.log, "max": max}
    functions["N"] = lambda x: math.erfc(-x / math.sqrt(2)) / 2
    try:
        return computed(tree, lambda leaf: float(POINT.get(leaf, leaf)), functions)
    except OverflowError:
        return math.inf


def in_sympy(tree):
    functions = {"sqrt": sp.sqrt, "exp": sp.exp, "ln": sp.log, "max": sp.Max}
    functions["N"] = lambda x: sp.erfc(-x / sp.sqrt(2)) / 2
    return computed(
        tree, lambda x: sp.Symbol(x, positive=True) if x in POINT else sp.S(x), functions
    )


def is_moderate(tree):
    """Whether no part of it is so large or small that floats cannot serve as the reference."""
    parts = tree[1:] if isinstance(tree, tuple) else ()
    if parts and tree[0] == "N" and is_moderate(parts[0]) and abs(in_floats(parts[0])) > 8:
        return False
    return all(map(is_moderate, parts)) and (not (x := abs(in_floats(tree))) or 1e-6 < x < 1e6)


def rearranged(tree, random):
    if not isinstance(tree, tuple):
        return tree
    op, a, *rest = tree[0], *(rearranged(part, random) for part in tree[1:])
    b = rest[0] if rest else None
    identities = {
        "+": [("+", b, a), ("-", a, ("-", 1, ("+", b, 1)))],
        "-": [("-", ("+", a, 7), ("+", 7, b))],
        "*": [("*", b, a), ("-", ("*", a, ("+", b, 1)), a)],
        "/": [("*", ("/", 1, b), a), ("/", ("*", 3, a), ("*", b, 3))],
        "^": [("exp", ("*", b, ("ln", a)))],
        "sqrt": [("/", a, ("sqrt", a))],
        "exp": [("sqrt", ("exp", ("*", 2, a)))],
        "ln": [("*", 2, ("ln", ("sqrt", a)))],
        "abs": [("max", a, ("-", 0, a))],
        "max": [("/", ("+", ("+", a, b), ("abs", ("-", a, b))), 2)],
        "N": [("-", 1, ("N", ("-", 0, a)))],
    }
    return random.choice([(op, a, *rest), *identities[op]])


def with_a_leaf_changed(tree, random):
    if not isinstance(tree, tuple):
        return random.choice([x for x in (*POINT, 2, 3) if x != tree])
    place = random.randrange(1, len(tree))
    return (*tree[:place], with_a_leaf_changed(tree[place], random), *tree[place + 1 :])


moderate = expressions.filter(is_moderate)
notations = st.sampled_from(list(TEMPLATES))


@pytest.mark.parametrize("notation", TEMPLATES)
@seeded(50)
@given(moderate, st.randoms(use_true_random=True))
def test_a_rearranged_expression_is_accepted(notation, tree, random):
    assert equivalent(printed(rearranged(tree, random), notation), printed(tree), positive=True)


@seeded(40)
@given(moderate, notations)
def test_what_sympy_makes_of_an_expression_is_accepted(tree, notation):
    assert equivalent(in_sympy(tree), printed(tree, notation), positive=True)


@seeded(100)
@given(moderate, notations, st.randoms(use_true_random=True))
def test_an_expression_with_another_value_is_rejected(tree, notation, random):
    changed = with_a_leaf_changed(tree, random)
    assume(is_moderate(changed) and abs(in_floats(changed) - in_floats(tree)) > 1e-6)
    assert not equivalent(printed(changed, notation), printed(tree), positive=True)


@seeded(60)
@given(moderate, notations, st.integers(3, 60))
def test_the_least_change_of_value_is_rejected(tree, notation, digits):
    changed = f"{printed(tree, notation)} + 10^-{digits}"
    assert not equivalent(changed, printed(tree), positive=True)


@seeded(25)
@given(moderate, notations, st.randoms(use_true_random=True), st.sampled_from(["=", "<", ">="]))
def test_a_relation_survives_rearranging_but_not_shifting(tree, notation, random, sign):
    other = printed(rearranged(tree, random), notation)
    assert equivalent(f"z {sign} {printed(tree)}", f"2z - 2({other}) {sign} 0")
    assert not equivalent(f"z {sign} {printed(tree)}", f"z - ({other}) {sign} 0.000001")


@seeded(100)
@given(moderate, notations)
def test_the_reading_that_is_shown_has_the_same_value(tree, notation):
    shown = written(read(printed(tree, notation)))
    assert evaluate(read(shown), POINT) == pytest.approx(in_floats(tree), rel=1e-7, abs=1e-8)


FRAGMENTS = [
    *"xye_^*/+-()[]{}|,;=<>!'%.&±√²₁αΦ$∞∈ \n",
    *("0", "1", "2.5", "1e9", "9^9", "inf", "I", "ln", "sin", "max(", "N(", "log_", "u'("),
    *(" and ", " or ", " not ", " if ", " else ", " in ", "Piecewise(", "Matrix(", "Eq(", "True"),
    *(r"\frac", r"\sqrt[", r"\left|", r"\right|", r"\begin{cases}", r"\end{cases}", r"\\", r"\bar"),
]


@seeded(600)
@given(st.text() | st.lists(st.sampled_from(FRAGMENTS), max_size=9).map("".join), st.booleans())
def test_any_text_gives_a_verdict_or_an_oracle_error(text, is_complex):
    for other in (text, "x = 1"):
        with suppress(OracleError):
            assert equivalent(text, other, complex=is_complex) in (True, False)
