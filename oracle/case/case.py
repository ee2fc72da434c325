"""A case: one problem, declared once, from which answers, checks and reports are all read."""

import re
import sys
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from inspect import cleandoc
from pathlib import Path
from types import FrameType
from typing import Any, ClassVar, Self

import numpy as np
import sympy as sp

from oracle.case.arrays import ArrayParameter
from oracle.case.claims import Derivation, Erratum, Mistake, Printed, Property, Source, Step
from oracle.case.declaring import check_field_names, check_field_types
from oracle.case.formulas import (
    evaluate,
    is_function,
    symbols_in,
    to_numbers,
    transformed,
)
from oracle.case.kinds.kind import Kind, UnreadableError
from oracle.case.kinds.numbers import Number
from oracle.case.parameters import Parameter, Spec
from oracle.case.values import Values, by_name, exact, name_of, show_arguments
from oracle.errors import DeclarationError, DomainError, OracleError, SolverError, suggestion
from oracle.kernel.time_limit import time_limit

DERIVATION_SECONDS = 30
Quantities = Mapping[Any, Any]
_PACKAGE = str(Path(__file__).parents[1] / "_")[:-1]


@dataclass(frozen=True)
class Output:
    """One thing to return: the quantity of its own name, unless `of` is a name or a formula."""

    about: str
    of: Any = None
    kind: Kind = field(default_factory=Number, kw_only=True)
    rtol: float | None = field(default=None, kw_only=True)
    atol: float | None = field(default=None, kw_only=True)
    #: Further names that a typed formula may use, each with the output that it stands for.
    may_use: Mapping[str, str] = field(default_factory=dict, kw_only=True)


@dataclass(kw_only=True, eq=False, repr=False)
class Case:
    """A problem family subclasses this, and fills in the methods of the first group below."""

    id: str = field(kw_only=False)
    source: Source = field(default_factory=lambda: Source("", "Own exercises"))
    statement: str
    title: str = ""
    #: In the order of the student's arguments.
    parameters: Sequence[Parameter | ArrayParameter] = ()
    #: Joint conditions of the valid domain, each with the reason for it.
    requires: Mapping[Any, str] = field(default_factory=dict)
    #: Joint conditions of the drawing range alone.
    draw_if: Sequence[Any] = ()
    #: Inputs that verification always tries.
    also_at: Sequence[Mapping[Any, Any]] = ()
    outputs: Mapping[Any, Any] = field(default_factory=dict)
    #: Customary names that a typed answer may use without defining them, each with its text.
    shorthands: Mapping[str, str] = field(default_factory=dict)
    #: Formulas that are slow to build can come from a function, which only verification calls.
    printed: Quantities | Sequence[Printed] | Callable[[], Quantities] = ()
    errata: Sequence[Erratum] = ()
    properties: Sequence[Property] = ()
    mistakes: Sequence[Mistake] = ()
    figure: Callable[[Any, Values, Values], None] | None = None
    #: Sentences for a student about their own answer, such as its Euler-equation error.
    remarks: Callable[[Values, Values], Sequence[str]] | None = None
    closed_form: bool = True
    #: Whether the student's function takes `rng`.
    random: bool = False
    #: The relative tolerance of grading, and that within which the routes must agree.
    rtol: float = 1e-6
    agreement: float = 1e-8
    #: How many inputs grading draws, and how many verification does.
    examples: int = 100
    trials: int = 20
    #: The seconds that a student's function gets for all its inputs, unless the assignment says.
    timeout: float = 30.0

    symbolic_method = "Solved exactly with SymPy."
    numeric_method = "Solved again numerically."
    has_two_routes: ClassVar[bool] = True

    # What a family provides.

    def derive(self) -> Quantities | Derivation:
        """Quantities as formulas in the parameters. Runs once."""
        return {}

    def solve_exactly(self, p: Values) -> Quantities | Derivation:
        """Quantities at exact parameter values, for all that `derive` leaves out or undefined."""
        return {}

    def solve_numerically(self, p: Values) -> Quantities:
        """The same quantities by another method, at floats and NumPy arrays."""
        raise NotImplementedError

    def formulas_suffice(self) -> bool:
        """False where `symbolic` checks more than the formulas do, so none may skip it."""
        return True

    def regime_at(self, p: Values) -> Hashable:
        """A label for the form that the answer takes. Some inputs are drawn where it changes."""
        return None

    def usual_parameters(self) -> Sequence[Parameter | ArrayParameter]:
        """The parameters, where the case lists none: those in its formulas, as declared."""
        fields = [value for name, value in vars(self).items() if name != "parameters"]
        found = [symbol for symbol in symbols_in(fields) if hasattr(symbol, "spec")]
        # Namesakes are equal, so SymPy's cache can put another module's parameter in a formula.
        frame = _declaring_frame()
        scope = {**frame.f_globals, **frame.f_locals}
        candidates = [*scope.values(), *(scope.get(symbol.name) for symbol in found)]
        meant = {x: x for x in candidates if isinstance(x, Parameter)}
        return sorted((meant.get(x, x) for x in found), key=lambda symbol: symbol.serial)

    def usual_outputs(self) -> Mapping[Any, Any]:
        """The outputs, where the case lists none."""
        return {}

    def usual_properties(self) -> Sequence[Property]:
        return ()

    def usual_mistakes(self) -> Sequence[Mistake]:
        """Mistakes of the family. One that changes nothing in this case is passed over."""
        return ()

    # The declaration, checked and completed.

    def __new__(cls, *_: Any, **given: Any) -> Self:
        check_field_names(cls.__name__, given, cls.__dataclass_fields__)
        return super().__new__(cls)

    def __post_init__(self) -> None:
        if not re.fullmatch(r"[\w-]+(\.[\w-]+)+", self.id):
            raise DeclarationError(f'The id "{self.id}" must look like "course.topic-name".')
        check_field_types(vars(self))
        if isinstance(self.source, str):
            self.source = Source("", self.source)
        self.parameters = tuple(self.parameters or self.usual_parameters())
        for parameter in self.parameters:
            if not hasattr(parameter, "spec"):
                raise DeclarationError(
                    f"{self.id}: declare {parameter} with real(), positive(), between(), "
                    "integer() or array() before listing it as a parameter."
                )
        self.specs: dict[str, Spec] = {x.name: x.spec for x in self.parameters}
        if len(self.specs) < len(self.parameters):
            raise DeclarationError(f"{self.id} has two parameters of one name.")
        self.outputs = {
            name_of(name): Output(output) if isinstance(output, str) else output
            for name, output in (self.outputs or self.usual_outputs()).items()
        }
        if not self.outputs:
            raise DeclarationError(f"{self.id} has no outputs.")
        for name, output in self.outputs.items():
            if not (isinstance(output, Output) and isinstance(output.kind, Kind)):
                raise DeclarationError(
                    f'{self.id}: give the output {name} as "what it is", or as in '
                    'Output("what it is", kind=Array()).'
                )
        self.title = self.title or self.id.partition(".")[2].replace("-", " ").capitalize()
        self.statement = cleandoc(self.statement)
        self.errata = tuple(self.errata)
        frame = _declaring_frame()
        self.origin = frame.f_code.co_filename, frame.f_lineno
        self._arrays = [x.spec for x in self.parameters if isinstance(x, ArrayParameter)]

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self.id}: {self.title}>"

    def _repr_markdown_(self) -> str:
        """A notebook typesets this."""
        defaults = show_arguments({name: spec.default for name, spec in self.specs.items()})
        outputs = [f"- `{name}`: {output.about}" for name, output in self.outputs.items()]
        parts = [f"**{self.title}** (`{self.id}`)", self.statement]
        parts += [f"Parameters: `{defaults}`"] * bool(defaults)
        return "\n\n".join([*parts, "\n".join(["Outputs:", "", *outputs])])

    @cached_property
    def all_properties(self) -> list[Property]:
        return [*self.properties, *self.usual_properties()]

    @cached_property
    def all_mistakes(self) -> list[Mistake]:
        return [*self.mistakes, *self.usual_mistakes()]

    # Inputs.

    def spec_of(self, name: str) -> Spec:
        if name not in self.specs:
            hint = suggestion(name, self.specs) if self.specs else " It takes none."
            raise OracleError(f'{self.id} has no parameter "{name}".{hint}')
        return self.specs[name]

    def inputs(self, given: Mapping[str, Any]) -> Values:
        """The defaults changed by `given`, once all of it is known to lie in the valid domain."""
        for name in given:
            self.spec_of(name)
        sizes: dict[str, int] = {}
        p = self.unchecked(
            {
                name: spec.accept(given.get(name, spec.default), self.id, sizes)
                for name, spec in self.specs.items()
            }
        )
        for condition, why in self.requires.items():
            if not satisfied(condition, p):
                raise self.unmet(condition, why, p)
        return p

    def unchecked(self, values: Mapping[str, Any]) -> Values:
        """Parameter values as they are, with the entries of arrays named for formulas."""

        def entries() -> dict[str, Any]:
            return {k: x for s in self._arrays for k, x in s.scope(values[s.name]).items()}

        return Values(dict(values), _Once(entries) if self._arrays else None)

    def unmet(self, condition: Any, why: str, p: Mapping[str, Any]) -> DomainError:
        if is_function(condition):
            return DomainError(
                f"{self.id} has no answer at {show_arguments(p)}: {why.rstrip('.')}."
            )
        used = {symbol.name for symbol in symbols_in(condition)}
        values = show_arguments({name: p[name] for name in p if name in used} or p)
        return DomainError(f"{self.id} needs {condition}, not {values}: {why.rstrip('.')}.")

    # The two routes.

    @cached_property
    def derivation(self) -> Derivation:
        with time_limit(DERIVATION_SECONDS, f"The derivation of {self.id}"):
            return _as_derivation(self.derive())

    @cached_property
    def formulas(self) -> dict[str, Any]:
        """The outputs that have a formula in the parameters."""
        derived = self.derivation.quantities
        formulas = {}
        for name, output in self.outputs.items():
            source = name if output.of is None else output.of
            if isinstance(source, str):
                if source in derived:
                    formulas[name] = derived[source]
                continue
            needed = {
                x: derived.get(x.name) for x in symbols_in(source) if not isinstance(x, Parameter)
            }
            if all(isinstance(formula, sp.Expr | int) for formula in needed.values()):
                formulas[name] = transformed(source, lambda part, to=needed: part.xreplace(to))  # type: ignore[misc]
        return formulas

    def steps_at(self, p: Values) -> Sequence[Step]:
        complete = len(self.formulas) == len(self.outputs)
        return [*self.derivation.steps, *(() if complete else self._exactly(p).steps)]

    def symbolic(self, p: Values) -> Values:
        """The key. Quantities that are not outputs can be looked up in it too."""
        quantities = _Once(lambda: self._quantities(p))
        found = evaluate(self.formulas, p)
        try:
            outputs = self._adopted(p, found, quantities)
        except DomainError:
            # A general formula can be undefined at a special value, as b / (1 - a) is at a = 1.
            special = to_numbers(self._exactly(p).quantities)
            if not special:
                raise
            quantities = _Once(lambda: evaluate(self.derivation.quantities, p) | special)
            outputs = self._adopted(p, {}, quantities)
        return Values(outputs, quantities)

    def numeric(self, p: Values) -> Values:
        with np.errstate(all="ignore"):
            quantities = to_numbers(self.solve_numerically(p))
        return Values(self._adopted(p, {}, lambda: quantities), lambda: quantities)

    def solver_near(self, p: Values) -> Callable[..., Values]:
        """The key with some parameters changed, for properties that compare two problems."""
        return lambda **changes: self.symbolic(self.unchecked({**p, **changes}))

    def _exactly(self, p: Values) -> Derivation:
        with time_limit(DERIVATION_SECONDS, f"The exact solution of {self.id}"):
            return _as_derivation(self.solve_exactly(exact(p)))

    def _quantities(self, p: Values) -> dict[str, Any]:
        quantities: dict[str, Any] = evaluate(self.derivation.quantities, p)
        return quantities | to_numbers(self._exactly(p).quantities)

    def _adopted(
        self, p: Values, found: Mapping[str, Any], quantities: Callable[[], Mapping[str, Any]]
    ) -> dict[str, Any]:
        outputs = {}
        for name, output in self.outputs.items():
            value = found[name] if name in found else self._output(name, p, quantities())
            try:
                outputs[name] = output.kind.adopt(value, p)
            except UnreadableError as error:
                raise DomainError(
                    f"{self.id} has no answer at {show_arguments(p)}: {name} {error}."
                ) from None
        return outputs

    def _output(self, name: str, p: Values, quantities: Mapping[str, Any]) -> Any:
        source = self.outputs[name].of
        if name in quantities and source is None:
            return quantities[name]
        if isinstance(source, str) and source in quantities:
            return quantities[source]
        if source is None or isinstance(source, str):
            wanted = source or name
            hint = suggestion(wanted, quantities)
            raise DeclarationError(f'A route of {self.id} gives no quantity "{wanted}".{hint}')
        return evaluate(source, p, quantities)

    # Mistakes.

    def mistaken(self, mistake: Mistake, p: Values, key: Values) -> dict[str, Any]:
        """The outputs that this mistake gives at `p`. Undefined ones are left out."""
        with np.errstate(all="ignore"):
            try:
                wrong = self.wrong_outputs(mistake, p, key)
            except (ArithmeticError, ValueError, SolverError):
                return {}
            adopted = {}
            for name, value in wrong.items():
                try:
                    adopted[name] = self.outputs[name].kind.adopt(value, p)
                except (UnreadableError, ArithmeticError):
                    continue
        return adopted

    def wrong_outputs(self, mistake: Mistake, p: Values, key: Values) -> Mapping[str, Any]:
        if mistake.inputs is not None:
            return self.solver_near(p)(**evaluate(mistake.inputs, p))
        if callable(mistake.wrong):
            wrong = to_numbers(mistake.wrong(p, key))
        else:
            wrong = evaluate(mistake.wrong, p, key)
        outputs = {name: value for name, value in wrong.items() if name in self.outputs}
        # An output that is computed from a wrong quantity goes wrong with it.
        for name, output in self.outputs.items():
            if name in outputs or output.of is None:
                continue
            if isinstance(output.of, str):
                if output.of in wrong:
                    outputs[name] = wrong[output.of]
            elif any(x.name in wrong for x in symbols_in(output.of)):
                outputs[name] = evaluate(output.of, p, key | wrong)
        return outputs


def satisfied(condition: Any, p: Values) -> bool:
    """Whether a relation in the parameters, or a function of `p`, holds."""
    return bool(np.all(condition(p)) if is_function(condition) else evaluate(condition, p) == 1)


class _Once:
    """`functools.cache` for no arguments, at a tenth of the cost to set up."""

    def __init__(self, compute: Callable[[], Mapping[str, Any]]) -> None:
        self._compute = compute
        self._value: Mapping[str, Any] | None = None

    def __call__(self) -> Mapping[str, Any]:
        if self._value is None:
            self._value = self._compute()
        return self._value


def _as_derivation(found: Quantities | Derivation) -> Derivation:
    if isinstance(found, Derivation):
        return Derivation(by_name(found.quantities), found.steps)
    return Derivation(by_name(found))


def _declaring_frame() -> FrameType:
    frame = sys._getframe(1)
    while frame.f_back and frame.f_code.co_filename.startswith((_PACKAGE, "<string>")):
        frame = frame.f_back
    return frame
