#!/bin/sh
# Sets up, then checks style, types and the direction of imports, and runs the tests. Arguments go to pytest.
# Without any, the tests marked `kernels` are repeated with every index checked, and must reach every kernel.
# Tests that need a missing program, such as Coq, are skipped and listed at the end.
set -eu
. "$(dirname "$0")/setup.sh"
install "[dev]"
unset PYTHONDONTWRITEBYTECODE  # Or each run of pytest, and each copy of the package, compiles its files anew.
fairsearch warm-up &
ruff check
ruff format --check
mypy
lint-imports
wait $!
export PYTHONHASHSEED=0
if [ $# = 0 ]; then  # The checked kernels are compiled whenever the tests leave a core idle.
    FAIRSEARCH_CHECK_BOUNDS=/dev/null nice -n 19 fairsearch warm-up > /dev/null 2>&1 &
fi
pytest --numprocesses 2 --dist worksteal -r fEs "$@"
if [ $# = 0 ]; then
    wait $!
    # To collect every file would take as long as these tests do.
    marked=$(grep -rl --include='*.py' 'mark\.kernels' tests | sort)
    pytest --numprocesses 2 --dist worksteal -r fEs --check-bounds -m kernels $marked
fi
