import pytest

import oracle


@pytest.fixture
def graded():
    """Return the result of `oracle.check`, whether or not it passes."""

    def result(case, function, **options):
        try:
            return oracle.check(case, function, **options).result
        except AssertionError as failure:
            return failure.result

    return result
