"""A simulator's draws, judged by statistical tests and never against one stream of numbers."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, fields, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from oracle.case.kinds.kind import Kind, Tolerance, UnreadableError
from oracle.case.kinds.numbers import Array
from oracle.case.values import Values

if TYPE_CHECKING:
    from oracle.solvers.stochastic.laws import Law

_ARRAY = Array()
# In standard errors. Running again is a further test with the same small risk, and not a verdict.
_DOUBTFUL = 3
_BEYOND_ONE_SEED = 5


@dataclass(frozen=True, eq=False)
class Draws:
    """What a simulator returned. A `Law` has `values` too, so a property can take either."""

    values: np.ndarray

    def shown(self, digits: int) -> str:
        if self.values.ndim == 0:
            return f"{self.values:.{digits}g}"
        are_paths = self.values.ndim > 1
        last = self.values[..., -1] if are_paths else self.values
        noun = "paths that end" if are_paths else "draws"
        with np.errstate(all="ignore"):
            return f"{last.size} {noun} with mean {last.mean():.3g} and variance {last.var():.3g}"

    def to_json(self) -> str:
        return self.shown(6)


class Sample(Kind):
    """Random draws. A route gives their law's fields by name, and the key is that law.

    The case has a parameter `n_paths`. Paths may come as rows or as columns.

    Args:
        law: The class of the law that the draws must follow.
        noun: Tells a student what to return.

    >>> from oracle.solvers.stochastic.laws import ChiSquares
    >>> Sample(ChiSquares, "a vector").adopt({"weights": [1, 2]}, Values({"n_paths": 100}))
    ChiSquares(n_paths=100, weights=(1, 2))
    """

    def __init__(self, law: "type[Law]", noun: str) -> None:
        self.law = law
        self.noun = noun

    def read(self, raw: Any, p: Values) -> Draws:
        values = self._among_extras(raw, p)
        if not values.size or np.iscomplexobj(values) or not np.isfinite(values).all():
            raise UnreadableError("must hold real, finite numbers")
        in_columns = values.ndim == 2 and len(values) != p.n_paths == values.shape[1]
        return Draws(values.T if in_columns else values)

    def _among_extras(self, raw: Any, p: Values) -> np.ndarray:
        """(dates, paths) is as natural as paths, and (price, standard error) as a price."""
        parts = list(raw.values()) if isinstance(raw, Mapping) else raw
        if isinstance(parts, list | tuple) and len(parts) == 2:
            with suppress(UnreadableError):
                arrays = [np.squeeze(_ARRAY.read(part, p)) for part in parts]
                if fitting := [x for x in arrays if x.ndim == self.law.axes]:
                    return max(fitting, key=np.size)
        return np.squeeze(_ARRAY.read(raw, p))

    def adopt(self, value: Any, p: Values) -> "Law":
        if not isinstance(value, Mapping):
            return value
        given = {"n_paths": p.n_paths, **value}
        if not all(np.isfinite(entry).all() for entry in given.values()):
            raise UnreadableError("has no finite law")
        types: dict[str, Any] = {field.name: field.type for field in fields(self.law)}
        return self.law(**{name: types[name](entry) for name, entry in given.items()})

    def same(self, got: Any, want: Any, tolerance: Tolerance) -> bool:
        if isinstance(got, Draws):
            return not self.misfit(got, want) and want.objection(got.values) is None
        one, other = (np.hstack(list(law.to_json().values())) for law in (got, want))
        return _ARRAY.same(one, other, Tolerance(tolerance.rtol, max(tolerance.atol, 1e-12)))

    def accuracy(self, rtol: float) -> str:
        return "within sampling error, with no bias"

    def misfit(self, got: Any, want: Any) -> str | None:
        if not isinstance(got, Draws) or got.values.shape == want.shape:
            return None
        found, wanted = (
            f"shape {x}" if x else "one number" for x in (got.values.shape, want.shape)
        )
        return f"has {found}, where {wanted} is expected"

    def doubt(self, got: Any, want: Any) -> float:
        if want.axes:
            return 0.0
        [test] = want.tests(got.values)
        return (
            float(abs(test.errors) / _DOUBTFUL / (test.variance / want.n_paths) ** 0.5)
            if test.variance > 0
            else 0.0
        )

    def objection(self, results: Sequence[tuple[Any, Any]]) -> str | None:
        """Test the average of estimates at one input. Equal ones came from the same draws."""
        estimates, law = {float(got.values) for got, _ in results}, results[0][1]
        mean = np.mean(list(estimates))
        if len(estimates) == 1 and len(results) > 1:
            # Other seeds change nothing. An average this precise is close enough to normal.
            is_normal = law.variance <= 1e-4 * law.n_paths * law.mean**2
            is_far = is_normal and self.doubt(*results[0]) * _DOUBTFUL > _BEYOND_ONE_SEED
            return "ignores rng, and is further off than one seed explains" if is_far else None
        if replace(law, n_paths=law.n_paths * len(estimates)).objection(mean) is None:
            return None
        return (
            f"is biased: {len(estimates)} further runs average {mean:.6g}, "
            "which sampling error does not explain"
        )

    def spoil(self, value: Any) -> Iterator[Any]:
        for name, entry in value.to_json().items():
            if isinstance(entry, float):
                yield from (replace(value, **{name: x}) for x in (2 * entry + 1, entry / 9 + 0.5))
            elif isinstance(entry, tuple):
                yield replace(value, **{name: tuple(2 * x + 0.5 for x in entry)})

    def impersonate(self, value: Any, p: Values) -> Any:
        draws = value.values
        return draws if draws.ndim else float(draws)
