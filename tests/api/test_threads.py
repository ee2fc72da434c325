import sys
from concurrent.futures import ThreadPoolExecutor

import mpmath
import pytest

import oracle

#: Cases that work at several precisions, and derive under time limits.
CASES = ["bootcamp.exercise-1.6-5", "bootcamp.greeks", "bootcamp.example-2.4", "sims.policy"]


def answers(case_id):
    [case] = oracle.cases(case_id)
    scaled = [x for x in case.parameters if isinstance(x.spec.default, float)][:1]
    inputs = [{x.name: x.spec.default * (1 + n / 999) for x in scaled} for n in range(15)]
    return repr([oracle.answer(case, **p) for p in inputs])


def olg(w, R, beta):
    print("working")
    return tuple(oracle.answer("lecture.olg-demands", w=w, R=R, beta=beta).values())


@pytest.fixture
def pool():
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    with ThreadPoolExecutor(4) as executor:
        yield executor
    sys.setswitchinterval(interval)


def test_threads_get_the_answers_of_one_and_leave_the_process_as_it_was(pool):
    before = sys.stdout, sys.stderr, mpmath.mp.prec
    checks = [pool.submit(oracle.check, "lecture.olg-demands", olg) for _ in range(2)]
    together = list(pool.map(answers, CASES * 2))
    assert [check.result().result.status for check in checks] == ["passed"] * 2
    assert (sys.stdout, sys.stderr, mpmath.mp.prec) == before
    assert together == [answers(case_id) for case_id in CASES] * 2
