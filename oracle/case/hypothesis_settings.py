"""Running Hypothesis so that a seed fixes its examples, and it leaves nothing behind."""

import threading
from collections.abc import Callable, Hashable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from importlib import import_module
from typing import Any


def examples(strategy: Callable[[Any], Any], count: int, seed: Hashable) -> list[Any]:
    """Return `count` examples of the strategy that is built from `hypothesis.strategies`."""
    found: list[Any] = []
    with quiet_hypothesis(count, ["generate"]) as (hypothesis, settings):

        @hypothesis.seed(seed)
        @settings
        @hypothesis.given(strategy(hypothesis.strategies))
        def collect(example: Any) -> None:
            found.append(example)

        collect()
    return found


@contextmanager
def quiet_hypothesis(max_examples: int, phases: Sequence[str]) -> Iterator[tuple[Any, Any]]:
    """Hypothesis, and settings with no clock, database or profile to make two runs differ."""
    import hypothesis
    import hypothesis.strategies

    settings = hypothesis.settings(
        hypothesis.settings.get_profile("default"),
        database=None,
        deadline=None,
        derandomize=False,
        backend="hypothesis",
        suppress_health_check=list(hypothesis.HealthCheck),
        verbosity=hypothesis.Verbosity.quiet,
        max_examples=max_examples,
        phases=[hypothesis.Phase[name] for name in phases],
    )
    with _constants_scan.suspended():
        yield hypothesis, settings


class _ConstantsScan:
    """Hypothesis's scan of every loaded module, which takes seconds and leaves a cache behind.

    No setting turns it off. Where a release lacks the private function, drawing is merely slower.
    """

    def __init__(self) -> None:
        self._lock, self._users = threading.Lock(), 0
        self._undo = ExitStack()

    @contextmanager
    def suspended(self) -> Iterator[None]:
        with self._lock, suppress(ImportError, AttributeError):
            self._users += 1
            if self._users == 1:
                module: Any = import_module("hypothesis.internal.conjecture.providers")
                scan, nothing = module._get_local_constants, module.Constants()
                self._undo.callback(setattr, module, "_get_local_constants", scan)
                module._get_local_constants = lambda: nothing
        try:
            yield
        finally:
            with self._lock:
                self._users -= 1
                if not self._users:
                    self._undo.close()


_constants_scan = _ConstantsScan()
