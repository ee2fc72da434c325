"""Formulas in the normal distribution, written with Φ, φ, d₁ and d₂."""

import sympy as sp

CDF, DENSITY = sp.Function("Phi"), sp.Function("varphi")


def with_cdf(formula: sp.Basic) -> sp.Basic:
    """Rewrite SymPy's error functions in terms of the normal distribution function."""
    if not formula.has(sp.erf, sp.erfc):
        return formula
    formula = formula.replace(sp.erfc, lambda x: 2 * CDF(-sp.sqrt(2) * x))
    return formula.replace(sp.erf, lambda x: 2 * CDF(sp.sqrt(2) * x) - 1)


def named_quantiles(
    formulas: list[sp.Basic], letter: str
) -> tuple[dict[sp.Basic, sp.Basic], list[sp.Eq]]:
    """Return replacements that name each long argument of Φ, and the names' definitions."""
    calls = sorted({x for formula in formulas for x in formula.atoms(CDF)}, key=str)
    signed = {x: _upright(x.args[0]) for x in calls if sp.count_ops(x.args[0]) > 5}
    found = sorted(dict.fromkeys(d for _, d in signed.values()), key=_at_defaults, reverse=True)
    names = {d: sp.Dummy(f"{letter}_{i}" if found[1:] else letter) for i, d in enumerate(found, 1)}
    changes = {call: CDF(sign * names[d]) for call, (sign, d) in signed.items()}
    definitions = [sp.Eq(name, _over_one_line(d), evaluate=False) for d, name in names.items()]
    powers = {x for formula in formulas for x in formula.atoms(sp.exp) if found and x.has(sp.log)}
    for power in powers:
        rests = {d: sp.expand(power.args[0] + d**2 / 2, log=False) for d in found}
        if not rests[d := min(found, key=lambda d: sp.count_ops(rests[d]))].has(sp.log):
            changes[power] = sp.sqrt(2 * sp.pi) * sp.exp(rests[d]) * DENSITY(names[d])
    if len(changes) > len(signed):
        z = sp.Dummy("z")
        bell = sp.Mul(
            sp.exp(-(z**2) / 2),
            sp.Pow(sp.sqrt(2 * sp.pi, False), -1, evaluate=False),
            evaluate=False,
        )
        definitions.append(sp.Eq(DENSITY(z), bell, evaluate=False))
    return changes, definitions


def _upright(quantile: sp.Expr) -> tuple[int, sp.Expr]:
    """Return the sign and the d of ±d, where d rises with the share price or has fewer minuses."""
    either = {sign: sp.expand(sign * quantile, log=False) for sign in (1, -1)}
    for spot in sorted((x for x in quantile.free_symbols if x.name[0] in "SF"), key=str):
        if slope := _at_defaults(quantile.diff(spot)):
            return (1, either[1]) if slope > 0 else (-1, either[-1])
    return min(either.items(), key=lambda pair: (str(pair[1]).count("-"), str(pair[1])))


def _over_one_line(d: sp.Expr) -> sp.Expr:
    """Return d over its standard deviation, with the terms that grow with time together."""
    deviation = sp.denom(sp.together(d)).as_coeff_Mul()[1]
    dates = [x.base for x in sp.Mul.make_args(deviation) if x.is_Pow and x.base.is_Symbol]
    return sp.collect(sp.expand(d * deviation, log=False), dates) / deviation


def _at_defaults(formula: sp.Expr) -> float:
    defaults = {x: getattr(getattr(x, "spec", None), "default", 1) for x in formula.free_symbols}
    numbers = {x: sp.Float(v if isinstance(v, int | float) else 1) for x, v in defaults.items()}
    value = formula.xreplace(numbers).evalf()
    return float(value) if value.is_Float else 0.0
