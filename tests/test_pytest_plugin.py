import pytest


@pytest.fixture
def run(pytester, root):
    def run(*arguments):
        return pytester.runpytest_subprocess(root / "examples" / "assignment.toml", *arguments)

    return run


def test_each_problem_is_an_item(run, root):
    result = run("--submission", root / "examples" / "class" / "savings_earn_nothing.py")
    result.assert_outcomes(passed=4, failed=1)
    result.stdout.fnmatch_lines(["olg(w=1, R=2, beta=0.5)*1 of 2 points", "*earn no return*"])


def test_missing_submission_is_bad_input(run):
    result = run("--submission", "absent.py")
    assert result.ret == 2
    result.stdout.fnmatch_lines(["absent.py: no such file."])


def test_other_projects_keep_their_toml_files_and_options(pytester):
    pytester.makefile(".toml", assignment="nothing = 1")
    pytester.makeconftest("def pytest_addoption(parser): parser.addoption('--pack')")
    pytester.makepyfile("import sys\ndef test_light(): assert 'sympy' not in sys.modules")
    pytester.runpytest_subprocess("--pack=x").assert_outcomes(passed=1)
