name: Tests

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  linux:
    runs-on: ubuntu-latest
    timeout-minutes: 45
    strategy:
      fail-fast: false
      matrix:
        python: ["3.11", "3.13"]
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: ${{ matrix.python }}
      - run: make lint
        if: matrix.python == '3.11'
      - run: make test

  # The mathematics is the same everywhere. These run what depends on the system.
  portable:
    runs-on: ${{ matrix.os }}
    timeout-minutes: 45
    strategy:
      fail-fast: false
      matrix:
        os: [macos-latest, windows-latest]
    defaults:
      run:
        shell: bash
    steps:
      - run: git config --global core.autocrlf false
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
      - name: Install in a virtual environment, as the README does
        run: |
          python -m venv .venv
          scripts=$([ "$RUNNER_OS" = Windows ] && cygpath -w "$PWD/.venv/Scripts" || echo "$PWD/.venv/bin")
          echo "$scripts" >> "$GITHUB_PATH"
      - run: python -m pip install --editable .
      - run: oracle verify lecture.olg-demands bootcamp.black-scholes --jobs 2
      - run: >-
          python -m pytest tests/course tests/test_sample_class.py tests/api/test_bad_input.py
          tests/cli/classroom/test_faults.py tests/cli/classroom/test_gradebooks.py
          tests/cli/classroom/test_layouts.py tests/cli/classroom/test_out_folder.py
