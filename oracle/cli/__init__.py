"""The `oracle` command. Its modules import the mathematics only once a command runs."""

import atexit
import gc
import os
import sys


def main() -> None:
    # Searching the imported libraries for garbage, as they load and at exit, slows a short command.
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)

    from oracle.cli.app import app
    from oracle.cli.output import Exit
    from oracle.errors import OracleError, harmless

    # Our matrices are small, and the work is shared among processes.
    for library in ("OPENBLAS", "MKL", "OMP"):
        os.environ.setdefault(f"{library}_NUM_THREADS", "1")
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    try:
        app()
    except (OracleError, OSError) as error:
        cause = str(error)
        if isinstance(error, OSError) and error.filename:
            cause = f"{error.filename}: {error.strerror}."
        print(harmless(cause), file=sys.stderr)
        sys.exit(Exit.BAD_INPUT)
    except Exception as error:
        from oracle.case.catalogue import fault_of_a_pack

        if not (fault := fault_of_a_pack(error)):
            raise
        print(harmless(fault), file=sys.stderr)
        sys.exit(Exit.BAD_INPUT)
