"""`oracle.check` from several threads at once."""

import random
import sys
import threading
import time
import warnings
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from types import ModuleType

import mpmath
import numpy as np
import pytest
from numpy.random import standard_normal

import oracle

OLG, BROWNIAN = "lecture.olg-demands", "bootcamp.simulate-brownian"
THREADS, PATIENCE = 4, 120


def result(case, function, **options):
    try:
        return oracle.check(case, function, **options).result
    except AssertionError as failure:
        return failure.result


saving = partial(result, OLG, outputs="c_young", examples=6)
paths = partial(result, BROWNIAN, examples=2)


def together(*jobs):
    with ThreadPoolExecutor(len(jobs)) as threads:
        return [future.result(PATIENCE) for future in [threads.submit(job) for job in jobs]]


def global_state():
    return (
        (sys.stdout, sys.stderr, list(warnings.filters), mpmath.mp.prec),
        (random.getstate(), repr(np.random.get_state()), type(random), type(np.random)),
        (np.random.default_rng, getattr(np.random.bit_generator, "randbits", None)),
    )


def meeting_once():
    """A function that makes each thread wait for all the others, the first time that it calls."""
    barrier, thread = threading.Barrier(THREADS), threading.local()

    def meet():
        if not vars(thread):
            thread.has_met = True
            barrier.wait(PATIENCE)

    return meet


def noisy(number, meet):
    """Wrong in a way that shows every draw in its result."""

    def young(w, R, beta):
        first = np.random.rand()
        meet()
        print("noise")
        warnings.warn("noise", stacklevel=1)
        return number + first + random.random() + np.random.default_rng().random()

    return young


def simulator(number, draw, meet):
    def brownian(T, n_steps, n_paths):
        first = draw(n_paths)
        meet()
        steps = np.transpose([first, *(draw(n_paths) for _ in range(n_steps - 1))])
        return (2 + number) * np.sqrt(T / n_steps) * steps.cumsum(axis=1)

    return brownian


def test_functions_that_wait_for_one_another_get_their_own_results_and_change_nothing(capsys):
    alone = [saving(noisy(n, lambda: None)) for n in range(THREADS)]
    meet = meeting_once()
    with warnings.catch_warnings(action="error"):
        before = global_state()
        assert together(*(partial(saving, noisy(n, meet)) for n in range(THREADS))) == alone
        assert global_state() == before
    assert {x.status for x in alone} == {"wrong"}
    assert capsys.readouterr() == ("", "")
    assert type(random) is ModuleType


@pytest.mark.parametrize(
    ("draw", "meeting"),
    [
        (lambda n: np.random.normal(size=n), meeting_once),
        (lambda n: [random.gauss(0, 1) for _ in range(n)], meeting_once),
        (standard_normal, lambda: partial(time.sleep, 0.002)),
    ],
    ids=["numpy", "random", "imported by name"],
)
def test_simulators_draw_what_they_would_alone(draw, meeting):
    alone = [paths(simulator(n, draw, lambda: None)) for n in range(THREADS)]
    meet, before = meeting(), global_state()
    assert together(*(partial(paths, simulator(n, draw, meet)) for n in range(THREADS))) == alone
    assert global_state() == before
    assert all(x.answers_digest for x in alone)


def test_another_threads_prints_and_warnings_are_kept(capsys):
    inside, spoken = threading.Event(), threading.Event()

    def young(w, R, beta):
        inside.set()
        assert spoken.wait(PATIENCE)
        print("noise")
        return w / (1 + beta)

    def speak():
        assert inside.wait(PATIENCE)
        print("out")
        print("err", file=sys.stderr)
        warnings.warn("heard", stacklevel=1)
        spoken.set()

    with pytest.warns(UserWarning, match="heard"):
        assert together(partial(saving, young), speak)[0].status == "passed"
    assert capsys.readouterr() == ("out\n", "err\n")


def test_a_function_may_wait_for_another_thread_that_asks_the_oracle():
    def exact(w, R, beta):
        return oracle.answer(OLG, w=w, R=R, beta=beta).c_young

    def delegating(w, R, beta):
        value, checked = together(partial(exact, w, R, beta), partial(saving, exact))
        return value if checked.status == "passed" else None

    assert saving(delegating, examples=2).status == "passed"


def test_typed_answers_ignore_and_keep_the_global_precision():
    tiny_gap = partial(oracle.equivalent, "exp(x) + 10^(-40)", "exp(x)")
    same = partial(oracle.equivalent, "exp(x)*exp(y)", "exp(x + y)")
    with mpmath.workprec(5):
        assert together(tiny_gap, same, tiny_gap, same) == [False, True] * 2
        assert mpmath.mp.prec == 5
