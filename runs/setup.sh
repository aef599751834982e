# Sourced by the other scripts: `source runs/setup.sh EXTRAS` makes .venv in the checkout, installs the
# project there with those extras, and puts it first on the PATH. PYTHON picks the interpreter.

set_up() {
    local extras=$1 root venv stamp inputs
    root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
    venv=$root/.venv
    stamp=$venv/installed-$extras
    # The path counts too, because an environment does not survive a move.
    inputs=$(echo "$root" | cat - "$root/pyproject.toml" "$root/constraints.txt" | cksum)
    if [[ ! -f $stamp || $(<"$stamp") != "$inputs" ]]; then
        if ! grep -qsF "$venv" "$venv/bin/pip"; then
            "${PYTHON:-python3}" -c 'import sys; sys.exit(sys.version_info < (3, 11))' || {
                echo "error: Python 3.11 or later is needed; name one with PYTHON=..." >&2
                return 1
            }
            "${PYTHON:-python3}" -m venv --clear "$venv" || return
        fi
        echo "Installing into $venv" >&2
        (cd "$root" && .venv/bin/python -m pip install --quiet --disable-pip-version-check \
            --constraint constraints.txt --editable ".[$extras]") >&2 || return
        echo "$inputs" >"$stamp"
    fi
    export PATH=$venv/bin:$PATH
}

set_up "$1"
