"""Reference answers, as numbers and as formulas."""

import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np
import sympy as sp

from oracle.api.lookup import find
from oracle.case import Case, Number, Values
from oracle.case.arrays import ArraySpec
from oracle.case.drawing import Region
from oracle.case.evaluation import evaluation
from oracle.case.formulas import evaluator_of, is_function, with_plain_symbols
from oracle.case.parameters import real_array
from oracle.errors import DomainError, OracleError


class Answer(Values):
    """A case's outputs in order: `a.call`, `a["call"]` and `dict(a)` all work."""

    __slots__ = ()

    def _repr_html_(self) -> str:
        from oracle.reporting.notebook import values_html

        return values_html(self)


def answer(case: str | Case, /, **parameters: Any) -> Answer:
    """Return the reference answer, whose outputs are attributes.

    Args:
        case: A case, or its id.
        parameters: Values by name. Those left out take their defaults, and arrays broadcast.

    >>> answer("lecture.olg-demands", w=3, R=2, beta=0.5).c_old
    2.0
    """
    case = find(case)
    varying = [
        name
        for name, value in parameters.items()
        if type(value) is not float and _varies(case, name, value)
    ]
    if varying:
        return Answer(_broadcast(case, parameters, varying))
    return Answer(dict(evaluation(case).symbolic(case.inputs(parameters))))


def formula(case: str | Case, /) -> Answer:
    """Return the outputs that have a closed form, as SymPy expressions in plain symbols.

    Args:
        case: A case, or its id.

    >>> formula("lecture.olg-demands").c_young
    w/(beta + 1)
    """
    case = find(case)
    if not evaluation(case).formulas:
        raise OracleError(
            f"{case.id} has no formula in its parameters: it is solved anew at each input. "
            "Use oracle.answer."
        )
    if not case.formulas_suffice():
        _warn_where_no_answer_exists(case)
    return Answer(with_plain_symbols(evaluation(case).formulas))


def _warn_where_no_answer_exists(case: Case) -> None:
    """Formulas solve the necessary conditions, which a mere local peak meets too."""
    region = Region(case)
    for p in [{}, *region.plain_draws(0, 8)]:
        if (admitted := region.admit(p)) is not None:
            try:
                evaluation(case).symbolic(admitted)
            except DomainError as error:
                warnings.warn(
                    f"These formulas hold only where an answer exists. {error}", stacklevel=3
                )
                return


def _varies(case: Case, name: str, value: Any) -> bool:
    is_sequence = isinstance(value, list | tuple | range) or getattr(value, "ndim", 0) > 0
    return is_sequence and not isinstance(case.spec_of(name), ArraySpec)


def _broadcast(case: Case, given: Mapping[str, Any], varying: list[str]) -> dict[str, Any]:
    arrays = {name: _accepted(case, name, given[name]) for name in varying}
    try:
        shape = np.broadcast_shapes(*(array.shape for array in arrays.values()))
    except ValueError:
        shapes = ", ".join(f"{name} {array.shape}" for name, array in arrays.items())
        raise DomainError(f"These shapes do not broadcast together: {shapes}.") from None

    def at(index: Any) -> Values:
        point = {name: np.broadcast_to(x, shape)[index].item() for name, x in arrays.items()}
        return evaluation(case).symbolic(case.inputs({**given, **point}))

    if 0 in shape:
        return {name: np.empty(shape) for name in case.outputs}
    if not _is_vectorised(case):
        answers = [at(index) for index in np.ndindex(shape)]
        return {name: _stacked([a[name] for a in answers], shape) for name in case.outputs}
    at((0,) * len(shape))
    values = {name: spec.default for name, spec in case.specs.items()} | {**given} | arrays
    for condition in case.requires:
        [met] = _on_arrays(condition, values, shape)
        if not met.all():
            at(np.unravel_index(met.argmin(), shape))
    outputs = dict(
        zip(case.outputs, _on_arrays(evaluation(case).formulas, values, shape), strict=True)
    )
    # Where a general formula is undefined, the case may still have an answer.
    for name, output in outputs.items():
        for index in zip(*np.nonzero(np.isnan(output)), strict=True):
            output[index] = at(index)[name]
    return outputs


def _accepted(case: Case, name: str, value: Any) -> np.ndarray:
    spec = case.spec_of(name)
    try:
        array = real_array(value)
    except ValueError:
        raise DomainError(
            f"{name} must hold real numbers only for {case.id}: no dates or durations, no gaps, "
            "and none too large for a float."
        ) from None
    if not (inside := spec.domain.holds(array)).all():
        raise spec.outside(array[~inside][0], case.id)
    return array


def _is_vectorised(case: Case) -> bool:
    return (
        all(type(output.kind) is Number for output in case.outputs.values())
        and all(isinstance(evaluation(case).formulas.get(name), sp.Expr) for name in case.outputs)
        and not any(isinstance(spec, ArraySpec) for spec in case.specs.values())
        and not any(map(is_function, case.requires))
        and case.formulas_suffice()
    )


def _on_arrays(formulas: Any, values: Mapping[str, Any], shape: tuple[int, ...]) -> list[Any]:
    evaluator = evaluator_of(formulas)
    arguments = (np.asarray(values[symbol.name], dtype=float) for symbol in evaluator.symbols)
    results = evaluator.compiled.broadcast(*arguments)
    return [x if x.shape == shape else np.broadcast_to(x, shape).copy() for x in results]


def _stacked(values: list[Any], shape: tuple[int, ...]) -> np.ndarray:
    """An array of numbers where the answers allow one, and of objects otherwise."""
    plain = all(isinstance(x, int | float | complex | str | np.ndarray) for x in values)
    if plain and len({np.shape(x) for x in values}) == 1:
        return np.array(values).reshape(shape + np.shape(values[0]))
    return np.fromiter(values, dtype=object, count=len(values)).reshape(shape)
