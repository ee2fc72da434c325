"""Compare option prices and Greeks with QuantLib's, and time them beside QuantLib and NumPy.

    pip install QuantLib
    python benchmarks/quantlib.py [--inputs 10000]

A barrier option, a geometric Asian option and a Vasicek bond are compared too, as they are stated
in examples/first_year. Far in the tails QuantLib is no referee, so small values are also checked
against the textbook formulas in 120-digit arithmetic. Exits with 1 if any target is missed.
"""

import argparse
import sys
import time
import timeit
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import mpmath
import numpy as np
import QuantLib as ql
from scipy.special import ndtr

import oracle
from oracle.kernel.precision import digits

AGREEMENT = 1e-9
#: QuantLib's own error is absolute, up to 1e-12, so a gap is taken relative to at least a cent.
FLOOR = 0.01
TODAY, DAYS = ql.Date(2, 1, 2024), ql.Actual360()
GREEKS = {"delta": "delta", "theta": "theta", "rho": "rho", "lambda": "dividendRho"}

Inputs = dict[str, Any]


def quantlib_share(S: float, r: float, sigma: float, q: float = 0.0) -> Any:
    ql.Settings.instance().evaluationDate = TODAY
    income, interest = (ql.YieldTermStructureHandle(ql.FlatForward(TODAY, x, DAYS)) for x in (q, r))
    surface = ql.BlackConstantVol(TODAY, ql.NullCalendar(), sigma, DAYS)
    return ql.BlackScholesMertonProcess(
        ql.QuoteHandle(ql.SimpleQuote(S)), income, interest, ql.BlackVolTermStructureHandle(surface)
    )


def contract(kind: int, K: float, T: float) -> tuple[Any, Any]:
    return ql.PlainVanillaPayoff(kind, K), ql.EuropeanExercise(TODAY + round(360 * T))


def quantlib_option(
    kind: int, S: float, K: float, r: float, sigma: float, T: float, q: float = 0.0
) -> Any:
    option = ql.VanillaOption(*contract(kind, K, T))
    option.setPricingEngine(ql.AnalyticEuropeanEngine(quantlib_share(S, r, sigma, q)))
    return option


def down_and_out(S: float, K: float, H: float, r: float, sigma: float, T: float) -> float:
    option = ql.BarrierOption(ql.Barrier.DownOut, H, 0.0, *contract(ql.Option.Call, K, T))
    option.setPricingEngine(ql.AnalyticBarrierEngine(quantlib_share(S, r, sigma)))
    return option.NPV()


def geometric_asian(S: float, K: float, r: float, sigma: float, T: float) -> float:
    terms = contract(ql.Option.Call, K, T)
    option = ql.ContinuousAveragingAsianOption(ql.Average.Geometric, *terms)
    engine = ql.AnalyticContinuousGeometricAveragePriceAsianEngine
    option.setPricingEngine(engine(quantlib_share(S, r, sigma)))
    return option.NPV()


def vasicek_bond(kappa: float, theta: float, sigma: float, r0: float, T: float) -> float:
    return ql.Vasicek(r0, kappa, theta, sigma).discountBond(0.0, T, r0)


def path_dependent_gaps(count: int, rng: np.random.Generator) -> Iterator[tuple[str, float]]:
    """The largest gap for each exercise. Barriers lie on both sides of the strike."""
    share = {name: x for name, x in ordinary_inputs(count, rng).items() if name != "q"}
    ranges = {"kappa": (0.02, 3), "theta": (0, 0.1), "sigma": (0.001, 0.05), "r0": (-0.02, 0.15)}
    rates = {name: rng.uniform(*ends, count) for name, ends in (ranges | {"T": (0.1, 30)}).items()}
    barrier = share | {"H": share["S"] * rng.uniform(0.5, 0.999, count)}
    pack = Path(__file__).parents[1] / "examples" / "first_year"
    for referee, x in ((down_and_out, barrier), (geometric_asian, share), (vasicek_bond, rates)):
        name = referee.__name__.replace("_", "-")
        [case] = oracle.cases(f"first-year.{name}", packs=[pack])
        pairs = ((oracle.answer(case, **row).price, referee(**row)) for row in rows(x))
        yield name, max(abs(ours - theirs) / max(abs(theirs), FLOOR) for ours, theirs in pairs)


def by_quantlib(x: Inputs) -> dict[str, float]:
    found = {}
    for name, kind in (("call", ql.Option.Call), ("put", ql.Option.Put)):
        option = quantlib_option(kind, **x)
        found |= {name: option.NPV(), "gamma": option.gamma(), "vega": option.vega()}
        found |= {f"{greek}_{name}": getattr(option, method)() for greek, method in GREEKS.items()}
    return found


@digits(120)
def by_mpmath(x: Inputs) -> dict[str, float]:
    S, K, r, q, sigma, T = (
        mpmath.mpf(repr(x[name])) for name in ("S", "K", "r", "q", "sigma", "T")
    )
    spread, share, strike = sigma * T**0.5, S * mpmath.exp(-q * T), K * mpmath.exp(-r * T)
    d1 = mpmath.log(share / strike) / spread + spread / 2
    vega = share * mpmath.npdf(d1) * T**0.5
    found = {"vega": vega, "gamma": vega / (S**2 * sigma * T)}
    for name, sign in (("call", 1), ("put", -1)):
        long = sign * share * mpmath.ncdf(sign * d1)
        short = sign * strike * mpmath.ncdf(sign * (d1 - spread))
        found[name], found[f"delta_{name}"] = long - short, long / S
        found[f"rho_{name}"], found[f"lambda_{name}"] = T * short, -T * long
        found[f"theta_{name}"] = q * long - r * short - vega * sigma / (2 * T)
    return {name: float(value) for name, value in found.items()}


def by_numpy(S: Any, K: Any, r: Any, sigma: Any, T: Any) -> tuple[Any, Any]:
    spread, strike = sigma * np.sqrt(T), K * np.exp(-r * T)
    d1 = (np.log(S / K) + (r + sigma**2 / 2) * T) / spread
    d2 = d1 - spread
    return S * ndtr(d1) - strike * ndtr(d2), strike * ndtr(-d2) - S * ndtr(-d1)


def by_oracle(x: Inputs) -> dict[str, Any]:
    prices = oracle.answer("bootcamp.garman-kohlhagen", **x)
    return {**prices, **oracle.answer("bootcamp.greeks-dividend", **x)}


def ordinary_inputs(count: int, rng: np.random.Generator) -> Inputs:
    return {
        "S": rng.uniform(50, 150, count),
        "K": rng.uniform(50, 150, count),
        "r": rng.uniform(-0.02, 0.12, count),
        "q": rng.uniform(0, 0.1, count),
        "sigma": rng.uniform(0.05, 0.8, count),
        "T": rng.integers(7, 1800, count) / 360,  # QuantLib counts whole days
    }


def corner_inputs(count: int, rng: np.random.Generator) -> Inputs:
    """Lives from 1e-6 to 30 years, volatilities from 0.001 to 3, strikes 30 deviations away."""
    x = ordinary_inputs(count, rng) | {
        "r": rng.uniform(-0.1, 0.3, count),
        "sigma": np.exp(rng.uniform(np.log(0.001), np.log(3), count)),
        "T": np.exp(rng.uniform(np.log(1e-6), np.log(30), count)),
    }
    distance = rng.uniform(-30, 30, count) * x["sigma"] * np.sqrt(x["T"])
    return x | {"K": x["S"] * np.exp((x["r"] - x["q"]) * x["T"] + distance)}


def rows(x: Inputs) -> Iterator[Inputs]:
    for values in zip(*(column.tolist() for column in x.values()), strict=True):
        yield dict(zip(x, values, strict=True))


def worst_error(x: Inputs, referee: Callable[[Inputs], dict[str, float]], floor: float) -> float:
    """Over both prices and all ten Greeks, asked for one input at a time and as arrays."""
    together, worst = by_oracle(x), 0.0
    for k, row in enumerate(rows(x)):
        alone = by_oracle(row)
        for name, truth in referee(row).items():
            error = max(abs(alone[name] - truth), abs(together[name][k] - truth))
            worst = max(worst, error / max(abs(truth), floor))
    return worst


def seconds(*contenders: Callable[[], Any], calls: int) -> list[float]:
    """The least processor time of a call to each, over rounds in which they take turns."""
    rounds = [
        [
            timeit.timeit(contender, number=calls, timer=time.process_time)
            for contender in contenders
        ]
        for _ in range(7)
    ]
    return (np.min(rounds, axis=0) / calls).tolist()


def results(count: int) -> Iterator[tuple[str, float, float]]:
    rng = np.random.default_rng(0)
    error = worst_error(ordinary_inputs(count, rng), by_quantlib, FLOOR)
    yield f"relative gap to QuantLib {ql.__version__}, {count:,} inputs", error, AGREEMENT
    for label, inputs in (("ordinary", ordinary_inputs), ("corner", corner_inputs)):
        error = worst_error(inputs(count // 5, rng), by_mpmath, 1e-290)
        yield f"relative error by mpmath, {count // 5:,} {label} inputs", error, AGREEMENT
    for name, gap in path_dependent_gaps(count // 5, np.random.default_rng(1)):
        yield f"{name}: gap to QuantLib, {count // 5:,} inputs", gap, 1e-8

    one = {"S": 100.0, "K": 95.0, "r": 0.03, "sigma": 0.2, "T": 1.0}
    ours, theirs = seconds(
        lambda: oracle.answer("bootcamp.black-scholes", **one),
        lambda: quantlib_option(ql.Option.Call, **one).NPV(),
        calls=2000,
    )
    yield f"one answer over QuantLib ({ours * 1e6:.0f} and {theirs * 1e6:.0f} µs)", ours / theirs, 1

    many = {name: x for name, x in ordinary_inputs(1_000_000, rng).items() if name != "q"}
    for label, x in (("inputs", many), ("spots", one | {"S": many["S"]})):
        ours, theirs = seconds(
            lambda x=x: oracle.answer("bootcamp.black-scholes", **x),
            lambda x=x: by_numpy(**x),
            calls=1,
        )
        times = f"{ours * 1e3:.0f} and {theirs * 1e3:.0f} ms"
        yield f"a million {label} over NumPy ({times})", ours / theirs, 1.5


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--inputs", type=int, default=10_000)
    missed = False
    for label, value, target in results(parser.parse_args().inputs):
        met = value <= target
        missed |= not met
        print(
            f"{label:<55}{value:>9.2g}   at most {target:<6g}{'' if met else 'MISSED'}", flush=True
        )
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
