"""Bad input gets a message that names it, and never a traceback or a wrong number."""

import numpy as np
import pytest

import oracle

CALL = "bootcamp.black-scholes"
DAYS = np.array([30, 365], dtype="timedelta64[D]")
PROBLEM = f'[[problem]]\ncase = "{CALL}"\nfunction = "f"\n'
VALUES = {
    "durations": DAYS,
    "a list of durations": [DAYS[0], 1.5],
    "nanoseconds": DAYS.astype("timedelta64[ns]")[0],
    "dates": np.array(["2027-01-01"], dtype="datetime64[D]"),
    "masked": np.ma.array([1.0, 2.0], mask=[False, True]),
    "a long entry": [1, 10**400],
    "a long number": 10**5000,
}
SETTINGS = {
    "nested too deeply": f"title = {'[' * 1000}{']' * 1000}\n{PROBLEM}",
    "assignment.toml: ": f"title{'.a' * 1100} = 1\n{PROBLEM}",
    "too many digits": f"seed = {'9' * 5000}\n{PROBLEM}",
    "seed must be": f"seed = 0x{'f' * 5000}\n{PROBLEM}",
    "memory_mb must be": f"memory_mb = {2**62}\n{PROBLEM}",
    "timeout must be": f"timeout = {'9' * 400}\n{PROBLEM}",
    "S must be": f"{PROBLEM}parameters = {{ S = [1, {'9' * 400}] }}",
    "packs must be": f'packs = ["\\u0000"]\n{PROBLEM}',
}


@pytest.mark.parametrize("name", VALUES)
def test_what_is_no_real_number_is_no_maturity(name):
    with pytest.raises(oracle.OracleError, match=r"^T must .* real number"):
        oracle.answer(CALL, T=VALUES[name])


@pytest.mark.parametrize("entry", ["9" * 400, "{}"], ids=["long", "table"])
def test_an_entry_of_a_matrix_must_be_a_real_number(cli, entry):
    finished = cli("answer", "bootcamp.complex-eigenvalues", f"matrix=[[1, {entry}], [0, 1]]")
    assert (finished.status, "real numbers only" in finished.err) == (2, True)


@pytest.mark.parametrize("words", SETTINGS)
def test_an_assignment_beyond_all_reason_is_refused(cli, tmp_path, words):
    (tmp_path / "assignment.toml").write_text(SETTINGS[words])
    (tmp_path / "work.py").write_text("")
    finished = cli("check", tmp_path, tmp_path / "work.py")
    assert (finished.status, words in finished.err) == (2, True)


@pytest.mark.parametrize("name", ["seed", "outputs", "parameters", "rtol", "examples"])
@pytest.mark.parametrize("value", [2.5, object(), 10**5000, [None]], ids=lambda x: type(x).__name__)
def test_a_wrong_argument_of_check_is_named(name, value):
    with pytest.raises(oracle.OracleError, match=f"^{name} must be"):
        oracle.check(CALL, max, **{name: value})


def test_none_is_no_seed_pattern_pack_or_file():
    for call in (
        lambda: oracle.check(CALL, max, seed=None),
        lambda: oracle.cases(None),
        lambda: oracle.cases(packs=[None]),
        lambda: oracle.self_check(None, {}),
    ):
        with pytest.raises(oracle.OracleError, match="None"):
            call()
