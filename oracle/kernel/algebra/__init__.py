"""Exact algebra that the solvers share, on formulas whose exponents may be symbols.

Three modules put such a formula in a normal form. They differ in what becomes of (a b)**e:

- `whole_powers` leaves it whole, so that it stays within the range of floats when e is large.
- `split_powers` writes a**e b**e, so that more cancels.
- `signed_powers` splits logarithms too, and every factor whose sign `signs` can prove.

Four solve systems of equations. They differ in what they do where closed forms run out:

- `real_solutions` finds every real solution with the conditions for it to exist, or raises.
- `isolation` stops at the first order of steps that works, so is quicker but may miss solutions.
- `branches` may leave one equation in one unknown on each branch, for a root finder.
- `power_laws` follows the one interior solution, and returns all that it leaves unsolved.
"""
