# What .ci/dist and .ci/install-test share. All three keep to what macOS's bash 3.2 and Git Bash have.
# That bash goes on after a subshell has failed, even under `set -e`.
# shellcheck shell=bash disable=SC2034

host="$(rustc --print host-tuple)"

# Absolute, so that builds from other folders find the same compiled dependencies.
mkdir -p "${CARGO_TARGET_DIR:=target}"
CARGO_TARGET_DIR="$(cd "$CARGO_TARGET_DIR" && pwd)"
export CARGO_TARGET_DIR

scratch="$(mktemp -d)"
trap 'rm -rf "$scratch"' EXIT

# The folder in which a virtual environment keeps its commands.
case "$host" in
*-windows-*) python="${PYTHON:-python}" scripts=Scripts ;;
*) python="${PYTHON:-python3}" scripts=bin ;;
esac

# install_in FOLDER ARGUMENT...: pip installs wheels into the virtual environment there, which is made if need be.
install_in() {
    local environment="$1"
    shift
    "$environment/$scripts/python" -m pip --version >/dev/null 2>&1 || "$python" -m venv --clear "$environment"
    "$environment/$scripts/python" -m pip install --quiet --disable-pip-version-check --only-binary :all: "$@"
}
