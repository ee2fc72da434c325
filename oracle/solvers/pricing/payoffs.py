"""A payoff with kinks and jumps, as smooth pieces that each live on an interval of prices."""

from collections.abc import Sequence
from functools import reduce
from itertools import product
from typing import NamedTuple

import sympy
from sympy import Expr, Max, Min, Piecewise, S, Symbol, oo
from sympy.core.relational import Relational
from sympy.logic.boolalg import Boolean

from oracle.errors import DeclarationError, SolverError
from oracle.kernel.quadrature import borders

_SWITCHING = (Max, Min, Piecewise, sympy.Abs, sympy.Heaviside, sympy.sign)


class Piece(NamedTuple):
    """`value` where the price is between `lower` and `upper`, and nothing elsewhere."""

    value: Expr
    lower: Expr = S.Zero
    upper: Expr = oo


def smooth_pieces(payoff: Expr, price: Symbol) -> list[Piece]:
    """Pieces that add up to the payoff at all but finitely many positive prices.

    >>> x, K = sympy.symbols("x K", positive=True)
    >>> smooth_pieces(Max(x**2 - K, 0), x)
    [Piece(value=-K + x**2, lower=sqrt(K), upper=oo)]
    """
    pieces = [piece for term in sympy.Add.make_args(S(payoff)) for piece in _partition(term, price)]
    return [piece for piece in pieces if piece.value != 0]


def switches(payoff: Expr, price: Symbol) -> list[Expr]:
    """Expressions that change sign wherever the payoff has a kink or a jump."""
    # Two roots of one product may lie too close together for a scan to see either.
    factors = {factor for switch in borders(S(payoff)) for factor in sympy.Mul.make_args(switch)}
    return sorted((factor for factor in factors if factor.has(price)), key=sympy.default_sort_key)


def _partition(node: Expr, price: Symbol) -> list[Piece]:
    """Pieces that do not overlap and that cover every price."""
    if not any(part.has(price) for part in node.atoms(*_SWITCHING)):
        return [Piece(node)]
    if isinstance(node, _SWITCHING):
        return _branches(_choices(node), price)
    return [
        piece
        for parts in product(*(_partition(argument, price) for argument in node.args))
        for piece in _overlap(node.func(*(part.value for part in parts)), parts)
    ]


def _choices(node: Expr) -> list[tuple[Expr, Boolean]]:
    """The node as values and conditions, of which the first that holds applies."""
    first, *rest = node.args
    match node:
        case Max() | Min():
            beats = sympy.Gt if isinstance(node, Max) else sympy.Lt
            other = node.func(*rest)
            return [(first, beats(first - other, 0, evaluate=False)), (other, S.true)]
        case sympy.Abs():
            return [(first, first > 0), (-first, S.true)]
        case sympy.sign():
            return [(S.One, first > 0), (-S.One, S.true)]
        case sympy.Heaviside():
            return [(S.One, first > 0), (S.Zero, S.true)]
    return list(node.args)


def _branches(choices: Sequence[tuple[Expr, Boolean]], price: Symbol) -> list[Piece]:
    if not choices:
        raise DeclarationError("A Piecewise payoff needs a last branch, such as (0, True).")
    (value, condition), *rest = choices
    pieces = []
    for region in _regions(condition, price):
        taken = [] if region.value is S.false else _partition(value, price)
        passed = [] if region.value is S.true else _branches(rest, price)
        for holds, branch in ((region.value, taken), (~region.value, passed)):
            for piece in branch:
                pieces += _overlap(Piecewise((1, holds), (0, True)) * piece.value, [piece, region])
    return pieces


def _regions(condition: Boolean, price: Symbol) -> list[Piece]:
    """Intervals on each of which the condition no longer depends on the price."""
    if not condition.has(price):
        return [Piece(condition)]
    if isinstance(condition, sympy.Eq | sympy.Ne):
        return [Piece(S(isinstance(condition, sympy.Ne)))]  # a single price has no weight
    if isinstance(condition, Relational):
        return [
            region
            for gap in _partition(condition.gts - condition.lts, price)
            for side in _where_positive(gap.value, price)
            for region in _overlap(side.value, [gap, side])
        ]
    return [
        region
        for parts in product(*(_regions(argument, price) for argument in condition.args))
        for region in _overlap(condition.func(*(part.value for part in parts)), parts)
    ]


def _where_positive(gap: Expr, price: Symbol) -> list[Piece]:
    """Split the prices at the root of a + b x^n or of a + b log(x)."""
    if not gap.has(price):
        return [Piece(gap > 0)]
    level, varying = sympy.expand(gap, power_exp=False).as_independent(price, as_Add=True)
    slope, shape = sympy.factor_terms(varying).as_independent(price, as_Add=False)
    base, power = shape.as_base_exp()
    if shape == sympy.log(price):
        crosses, root = S.true, sympy.exp(-level / slope)
    elif base == price and not power.has(price):
        crosses = -level / slope > 0
        root = Piecewise((-level / slope, crosses), (1, True)) ** (1 / power)
    else:
        raise SolverError(
            f"Cannot tell at which price {gap} changes sign. A payoff may switch where "
            f"a + b*{price}**n or a + b*log({price}) is zero."
        )
    if crosses is S.false:
        return [Piece(slope > 0)]
    rising = slope * power > 0
    below, above = (sympy.ITE(crosses, side, slope > 0) for side in (~rising, rising))
    return [Piece(below, upper=root), Piece(above, lower=root)]


def _overlap(value: Expr, parts: Sequence[Piece]) -> list[Piece]:
    """The value on the interval common to all parts, unless that is known to be empty."""
    lower = reduce(_larger, (part.lower for part in parts))
    upper = reduce(_smaller, (part.upper for part in parts))
    if any((a.upper - b.lower).is_nonpositive for a, b in product(parts, parts) if a.upper != oo):
        return []
    return [Piece(value, lower, _larger(lower, upper))]


# Max and Min are slow to find that 0 and oo bound every price.
def _larger(a: Expr, b: Expr) -> Expr:
    return b if a == 0 or b == oo else a if b == 0 else Max(a, b)


def _smaller(a: Expr, b: Expr) -> Expr:
    return b if a == oo else a if b == oo else Min(a, b)
