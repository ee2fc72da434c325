"""A fault in the key's own code is not repeated by its check.

The faults are planted in a process of their own, since derivations are remembered.
"""

import json
import subprocess
import sys
from dataclasses import replace

import pytest

ROUTES_MUST_DIFFER = {
    "saddle for source": "bootcamp.exercise-3.9d",
    "minimum for maximum": "bootcamp.exercise-2.7b",
    "squared discount factor": "bootcamp.exercise-4.1a",
    "squared discount rate": "bootcamp.example-5.1",
    "halved tree step": "bootcamp.example-9.4",
    "halved bounds on the value": "bootcamp.vfi-algorithm",
}


@pytest.fixture(scope="module")
def failures():
    run = subprocess.run([sys.executable, __file__], capture_output=True, text=True, check=True)
    return json.loads(run.stdout)


@pytest.mark.parametrize("fault", ROUTES_MUST_DIFFER)
def test_second_route_disagrees(failures, fault):
    assert "by the symbolic route" in failures[ROUTES_MUST_DIFFER[fault]][0]


def test_objective_minimised_for_maximised_breaks_a_property(failures):
    assert any("does better" in failure for failure in failures["test.most"])


def square(statement, field):
    true = statement.__post_init__

    def squared(self):
        true(self)
        vars(self)[field] **= 2

    statement.__post_init__ = squared


def failures_with_faults():
    import oracle
    from oracle.case import positive, unknowns
    from oracle.families import ConstrainedOptimum
    from oracle.solvers.control.problem import ControlProblem
    from oracle.solvers.dynamics import linearisation
    from oracle.solvers.optimisation import curvature
    from oracle.solvers.optimisation.programme import Programme
    from oracle.solvers.pricing import Tree
    from oracle.solvers.programming import contraction, interpolated
    from oracle.solvers.programming.program import DynamicProgram
    from oracle.verification.verify import verify

    kind, swap = linearisation.steady_state_type, {"saddle": "source", "source": "saddle"}
    linearisation.steady_state_type = lambda x: swap.get(kind(x), kind(x))
    curvature._VERDICTS |= {"negative definite": "minimum", "positive definite": "maximum"}
    square(DynamicProgram, "discount")
    square(ControlProblem, "discount_rate")
    converted = Tree.converted
    Tree.converted = lambda tree, number: converted(tree._replace(dt=tree.dt / 2), number)
    interpolated.contract = lambda sweep, values, discount, *limits: contraction.contract(
        sweep, values, discount / (2 - discount), *limits
    )
    cases = [oracle.cases(case_id)[0] for case_id in ROUTES_MUST_DIFFER.values()]

    stated = Programme.of
    Programme.of = lambda *parts, **named: replace(stated(*parts, **named), direction=-1)
    m, [x] = positive("m", 2, draw=(1, 3)), unknowns("x", nonnegative=True)
    cases.append(ConstrainedOptimum("test.most", statement="", maximise=m * x, subject_to=[x <= m]))
    return {case.id: verify(case, trials=2).failures for case in cases}


if __name__ == "__main__":
    print(json.dumps(failures_with_faults()))
