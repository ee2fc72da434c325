"""A case: one problem, declared once, from which answers, checks and reports are all read."""

import re
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from inspect import cleandoc
from typing import Any, ClassVar

import numpy as np

from oracle.case.arrays import ArrayParameter
from oracle.case.claims import Derivation, Erratum, Mistake, Printed, Property, Source, Step
from oracle.case.declaring import check_fields
from oracle.case.formulas import evaluate, is_function, symbols_in, to_numbers
from oracle.case.namesakes import (
    has_array_formulas,
    in_declared_order,
    parameters_in,
    without_namesakes,
)
from oracle.case.outputs import completed, quantities_behind
from oracle.case.parameters import Parameter, Spec
from oracle.case.places import calling_place
from oracle.case.values import Once, Values, show_arguments
from oracle.errors import DeclarationError, DomainError, OracleError, suggestion
from oracle.kernel.precision import exact_work
from oracle.released import Aliased

Quantities = Mapping[Any, Any]
_NOT_THE_PROBLEM = ("parameters", "errata", "properties", "mistakes")


class _Unset(float):
    """A default that can be told from the same number set by an author."""


USUAL_RTOL = _Unset(1e-6)


class _Declared(Aliased):
    """Checks a case's fields, and settles its parameters, before its family sees any of them."""

    def construct(cls, *positional: Any, **given: Any) -> Any:
        case_id = positional[0] if positional else given.get("id", "")
        check_fields(case_id, cls, given)
        own = [x for name, x in given.items() if name not in Case.__dataclass_fields__]
        if has_array_formulas(own) and (family := cls.for_arrays(case_id, given)) is not cls:  # type: ignore[attr-defined]
            return family(*positional, **given)
        given = without_namesakes(case_id, given)
        case = super().construct(*positional, **given)
        case.as_given = given
        case.stated_method = case.symbolic_method
        return case


@dataclass(kw_only=True, eq=False, repr=False)
class Case(metaclass=_Declared):
    """The declaration of an exercise. Every family subclasses it, and takes these arguments too.

    Args:
        id: Unique among all packs, such as "course.saving".
        statement, title: The exercise in Markdown with `$LaTeX$`, and its heading.
        instructor_note: Markdown for the case's page and never for a kit, such as how the
            statement departs from its source.
        source: Where it comes from.
        parameters: In the order of the student's arguments. By default, that of declaration.
        requires: Joint conditions of the valid domain, each with the reason for it. For a function
            of `p`, let the reason state the condition, as in "A must not be singular".
        draw_if: Joint conditions of the drawing range alone.
        also_at: Inputs that verification always tries.
        knife_edges: Special values that a function is graded at, though `draw_if` keeps other
            inputs away, as in `[{r: 1}]`.
        outputs: A list of names that the family offers, and of mappings from a name to a
            description or an `Output`; or one such mapping. It becomes a dict of `Output`s.
        shorthands: Customary names that a typed answer may use without defining them, each with its
            text.
        printed: What the document prints: values by output, or a list of `Printed`. Formulas that
            are slow to build can come from a function, which only verification calls.
        errata, properties, mistakes: Lists of `Erratum`, `Property` and `Mistake`.
        closing_steps: A function of the quantities that `derive` finds, by name, which returns
            further steps for the case's page.
        figure: A function of Matplotlib axes, `p` and `a`. The axes' title becomes the caption.
        remarks: A function of `p` and a student's answer, which returns sentences for them, such as
            one on its Euler-equation error.
        closed_form: Whether the answer has one.
        random: Whether the student's function takes `rng`.
        rtol: The relative tolerance of grading. Unless it is set it is 1e-6, and grading also
            forgives a solver's noise.
        agreement: The relative tolerance within which the routes must agree, usually 1e-8.
        examples, trials: How many inputs grading draws, and how many verification does. In most
            families, 100 and 20.
        timeout: The seconds that a student's function gets for all its inputs, unless the
            assignment says. In most families, 30.

    >>> from oracle.case import positive
    >>> side = positive("side", 2, draw=(1, 5))
    >>> class Square(Case):
    ...     def derive(self):
    ...         return {"area": side**2}
    ...     def solve_numerically(self, p):
    ...         return {"area": p.side * p.side}
    >>> square = Square("own.square", statement="", parameters=[side], outputs={"area": "its area"})
    """

    id: str = field(kw_only=False)
    source: Source = field(default_factory=lambda: Source("", "Own exercises"))
    statement: str
    title: str = ""
    instructor_note: str = ""
    parameters: Sequence[Parameter | ArrayParameter] = ()
    requires: Mapping[Any, str] = field(default_factory=dict)
    draw_if: Sequence[Any] = ()
    also_at: Sequence[Mapping[Any, Any]] = ()
    knife_edges: Sequence[Mapping[Any, Any]] = ()
    outputs: Any = field(default_factory=dict)
    shorthands: Mapping[str, str] = field(default_factory=dict)
    printed: Quantities | Sequence[Printed] | Callable[[], Quantities] = ()
    errata: Sequence[Erratum] = ()
    properties: Sequence[Property] = ()
    mistakes: Sequence[Mistake] = ()
    closing_steps: Callable[[Quantities], Sequence[Step]] | None = None
    figure: Callable[[Any, Values, Values], None] | None = None
    remarks: Callable[[Values, Values], Sequence[str]] | None = None
    closed_form: bool = True
    random: bool = False
    rtol: float = USUAL_RTOL
    agreement: float = 1e-8
    examples: int = 100
    trials: int = 20
    timeout: float = 30.0

    symbolic_method = "Solved exactly with SymPy."
    numeric_method = "Solved again numerically."
    #: The symbolic method before anything is derived, which may turn to another.
    stated_method = ""
    has_two_routes: ClassVar[bool] = True
    #: Whether it can be solved at any input, as a kit's stored examples cannot.
    has_key: ClassVar[bool] = True
    #: The keywords of the declaration, from which grading states nearby problems.
    as_given: ClassVar[Mapping[str, Any]] = {}
    #: Whether the key is found without the formulas, so that verification must compare them.
    has_formulas_apart: ClassVar[bool] = False

    # What a family provides.

    def derive(self) -> Quantities | Derivation:
        """Return quantities as formulas in the parameters. Runs once."""
        return {}

    def solve_exactly(self, p: Values) -> Quantities | Derivation:
        """Return, at exact parameter values, all that `derive` leaves out or undefined."""
        return {}

    def solve_numerically(self, p: Values) -> Quantities:
        """Return the same quantities by another method, at floats and NumPy arrays."""
        raise NotImplementedError

    def check(self, p: Values) -> None:
        """Raise DomainError at an input that has no answer, so that it is never drawn."""

    def solve_instead(self, p: Values) -> Quantities | None:
        """Return every quantity where the derived formulas do not give the key, and else None."""
        return None

    def formulas_suffice(self) -> bool:
        """Whether evaluating the formulas alone gives the key."""
        return True

    def simplified(self, name: str, formula: Any) -> Any:
        """Return an output's formula as it should be shown."""
        return formula

    def as_stated(self, maths: Any) -> Any:
        """Return formulas, or lists of them, in the statement's notation."""
        return maths

    def working_at(self, p: Values) -> Sequence[Step]:
        """Return further steps for the report, at one input."""
        return ()

    def regime_at(self, p: Values) -> Hashable:
        """Return a label for the form of the answer. Some inputs are drawn where it changes."""
        return None

    def usual_parameters(self) -> Sequence[Parameter | ArrayParameter]:
        """Return the parameters, where the case lists none: those in its fields, as declared."""
        names = (name for name in self.__dataclass_fields__ if name not in _NOT_THE_PROBLEM)
        found = parameters_in([getattr(self, name, None) for name in names])
        return in_declared_order(found, calling_place())

    def usual_outputs(self) -> Any:
        """Return the outputs, where the case lists none."""
        return {}

    def offered_outputs(self) -> Mapping[Any, Any]:
        """Return all the outputs that a case may pick by name."""
        return self.usual_outputs()

    def usual_properties(self) -> Sequence[Property]:
        """Return the properties of the family that bear on this case's outputs."""
        return ()

    def usual_mistakes(self) -> Sequence[Mistake]:
        """Return the family's mistakes. One that changes nothing in this case is passed over."""
        return ()

    @classmethod
    def for_arrays(cls, case_id: str, given: Mapping[str, Any]) -> type["Case"]:
        """Return the class that takes these fields, whose formulas use whole arrays."""
        raise DeclarationError(
            f"{case_id}: {cls.__name__} takes no formulas in whole arrays, as ConstrainedOptimum "
            "does. Give the array a fixed shape, and use A.symbols or entries such as A[0, 1]."
        )

    # The declaration, checked and completed.

    def __post_init__(self) -> None:
        if not re.fullmatch(r"[\w-]+(\.[\w-]+)+", self.id):
            raise DeclarationError(f'The id "{self.id}" must look like "course.topic-name".')
        if isinstance(self.source, str):
            self.source = Source("", self.source)
        self.parameters = tuple(self.parameters or self.usual_parameters())
        self.specs: dict[str, Spec] = {x.name: x.spec for x in self.parameters}
        if len(self.specs) < len(self.parameters):
            without_namesakes(self.id, {"parameters": self.parameters})
        self._arrays = [x.spec for x in self.parameters if isinstance(x, ArrayParameter)]
        self.outputs = self.stated_outputs()
        #: The quantities that the outputs are made of. A route need find no others.
        self.wanted = quantities_behind(self.outputs)
        self.outputs = completed(self.id, self.outputs, self.offered_outputs())
        self.title = self.title or self.usual_title
        self.statement, self.instructor_note = map(cleandoc, (self.statement, self.instructor_note))
        self.errata = tuple(self.errata)
        self.origin = calling_place()[:2]

    @property
    def usual_title(self) -> str:
        return self.id.partition(".")[2].replace("-", " ").capitalize()

    def stated_outputs(self) -> Any:
        return self.outputs or self.usual_outputs()

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self.id}: {self.title}>"

    def _repr_markdown_(self) -> str:
        """Return the statement, parameters and outputs, for a notebook to typeset."""
        defaults = show_arguments({name: spec.default for name, spec in self.specs.items()})
        outputs = [f"- `{name}`: {output.about}" for name, output in self.outputs.items()]
        parts = [f"**{self.title}** (`{self.id}`)", self.statement]
        if defaults:
            parts.append(f"Parameters: `{defaults}`")
        return "\n\n".join([*parts, "\n".join(["Outputs:", "", *outputs])])

    @cached_property
    def all_properties(self) -> list[Property]:
        return [*self.properties, *self.usual_properties()]

    @cached_property
    def all_mistakes(self) -> list[Mistake]:
        return sorted([*self.mistakes, *self.usual_mistakes()], key=lambda x: x.optional)

    # Inputs.

    def spec_of(self, name: str) -> Spec:
        if name not in self.specs:
            hint = suggestion(name, self.specs) if self.specs else " It takes none."
            raise OracleError(f'{self.id} has no parameter "{name}".{hint}')
        return self.specs[name]

    def inputs(self, given: Mapping[str, Any]) -> Values:
        """Return the defaults changed by `given`, or raise if that leaves the valid domain."""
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
                raise self._unmet(condition, why, p)
        with exact_work:
            self.check(p)
        return p

    def unchecked(self, values: Mapping[str, Any]) -> Values:
        """Return parameter values as they are, with the entries of arrays named for formulas."""

        def entries() -> dict[str, Any]:
            return {k: x for s in self._arrays for k, x in s.scope(values[s.name]).items()}

        return Values(dict(values), Once(entries) if self._arrays else None)

    def as_floats(self, p: Values) -> Values:
        """Return exact parameter values as floats, for a route that goes on numerically."""
        whole = (x.name for x in self.parameters if getattr(x, "is_integer", False))
        return self.unchecked(to_numbers(p) | {name: int(p[name]) for name in whole})

    def _unmet(self, condition: Any, why: str, p: Mapping[str, Any]) -> DomainError:
        if is_function(condition):
            return DomainError(
                f"{self.id} has no answer at {show_arguments(p)}: {why.rstrip('.')}."
            )
        used = {symbol.name for symbol in symbols_in(condition)}
        values = show_arguments({name: p[name] for name in p if name in used} or p)
        return DomainError(f"{self.id} needs {condition}, not {values}: {why.rstrip('.')}.")


def satisfied(condition: Any, p: Values) -> bool:
    """Whether a relation in the parameters, or a function of `p`, holds."""
    return bool(np.all(condition(p)) if is_function(condition) else evaluate(condition, p) == 1)
