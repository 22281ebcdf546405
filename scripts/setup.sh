# Sourced by the other scripts: installs this checkout in .venv, with the extras in $1, unless that is done.
install() {
    cd "$(dirname "$0")/.."
    stamp=".venv/installed$1"
    if [ ! -f "$stamp" ] || [ pyproject.toml -nt "$stamp" ]; then
        echo "Installing fairsearch$1 in .venv" >&2
        [ -x .venv/bin/python ] || "${PYTHON:-python3}" -m venv .venv
        .venv/bin/python -m pip install --quiet --disable-pip-version-check --no-compile --editable ".$1"
        # Python compiles a file when it is first imported. Where it may not store the result, do that now.
        # pip would compile the libraries' own tests too, and on one core. A file that fails is never imported.
        if [ -n "${PYTHONDONTWRITEBYTECODE:-}" ]; then
            .venv/bin/python -W ignore -m compileall -qq -j 0 -x /tests/ .venv/lib || true
            .venv/bin/python -m compileall -q fairsearch
        fi
        touch "$stamp"
    fi
    PATH="$PWD/.venv/bin:$PATH"
}
