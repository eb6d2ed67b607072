# Sourced by the other scripts. Each need_* function installs what is missing, and says so.

trunk_version=0.21.14
wasm_target=wasm32-unknown-unknown
tools=${XDG_CACHE_HOME:-$HOME/.cache}/slblr
export PATH=$tools/bin:$PATH

say() { echo "slblr: $*" >&2; }
fail() { say "$*"; exit 1; }
has() { command -v "$1" >/dev/null; }
as_root() { if [ "$(id -u)" = 0 ]; then "$@"; else sudo "$@"; fi; }

has cargo || fail "Rust is missing. Install it from https://rustup.rs and try again."

# install_packages WHAT APT_NAMES DNF_NAMES BREW_NAMES
install_packages() {
  say "installing $1"
  if has apt-get; then
    as_root apt-get update -qq && as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends $2
  elif has dnf && [ -n "$3" ]; then
    as_root dnf install -y $3
  elif has brew && [ -n "$4" ]; then
    brew install $4
  else
    false
  fi >&2
}

need_linker() {
  has cc || install_packages "a C compiler, which Rust links with" build-essential gcc "" || fail "Install a C compiler."
}

has_libclang() {
  [ "$(uname)" = Darwin ] || [ -n "${LIBCLANG_PATH:-}" ] || compgen -G "/usr/lib/llvm-*/lib/libclang.so" >/dev/null ||
    compgen -G "/usr/lib*/libclang.so*" >/dev/null
}

# Fails, without ending the script, if HiGHS cannot be built here.
need_highs_tools() {
  need_linker
  { has cmake && has make && has c++ && has_libclang; } ||
    install_packages "cmake, a C++ compiler and libclang, to build HiGHS" \
      "cmake make g++ libclang-dev" "cmake make gcc-c++ clang-devel" cmake
}

conda_command() { command -v micromamba mamba conda | head -n 1; }

# from_conda COMMAND PACKAGE: links conda-forge's build into $tools/bin. Fails, without ending the script, if it cannot.
from_conda() {
  [ -n "$(conda_command)" ] || return
  say "installing $2 from conda-forge in $tools"
  rm -rf "$tools/conda/$1"
  "$(conda_command)" create -q -y -p "$tools/conda/$1" --override-channels -c conda-forge "$2" >&2 || return
  mkdir -p "$tools/bin" && ln -sf "$tools/conda/$1/bin/$1" "$tools/bin/$1"
}

# need_crate COMMAND CRATE VERSION [cargo install flags]
need_crate() {
  has "$1" && [ "$("$1" --version | cut -d' ' -f2)" = "$3" ] && return
  has cargo-binstall && cargo binstall -y --disable-strategies compile --root "$tools" --force "$2@$3" >&2 && return
  say "compiling $2 $3 into $tools, which takes a few minutes"
  # Fully optimised, Trunk alone takes ten minutes to build, and neither tool has much work to do.
  env -u CARGO_TARGET_DIR CARGO_PROFILE_RELEASE_OPT_LEVEL=0 CARGO_PROFILE_RELEASE_LTO=false \
    CARGO_PROFILE_RELEASE_CODEGEN_UNITS=16 cargo install --root "$tools" --force --version "$3" "${@:4}" "$2" >&2
}

has_wasm_std() { compgen -G "$(rustc "$@" --print sysroot 2>/dev/null)/lib/rustlib/$wasm_target/lib/libstd-*.rlib" >/dev/null; }

# Where rustup cannot download, Debian's compiler can build the target's standard library from its own sources.
build_debian_toolchain() {
  install_packages "Debian's Rust, to build the $wasm_target library from source" \
    "rustc-web cargo-web rust-web-src rust-web-clippy" "" "" || return
  local scratch host built
  scratch=$(mktemp -d)
  host=$(rustc --print host-tuple)
  built=$scratch/target/$wasm_target/release/deps
  /usr/bin/cargo new -q --lib --vcs none "$scratch/empty"
  (cd "$scratch/empty" && env RUSTC=/usr/bin/rustc RUSTC_BOOTSTRAP=1 CARGO_TARGET_DIR="$scratch/target" \
    CARGO_PROFILE_RELEASE_PANIC=abort RUSTFLAGS="-Zforce-unstable-if-unmarked -Cembed-bitcode=yes" \
    /usr/bin/cargo build -q --release -Zbuild-std=std,panic_abort --target $wasm_target) || return
  rm "$built"/libempty-*
  as_root mkdir -p "/usr/lib/rustlib/$wasm_target/lib" "/usr/lib/rustlib/$host/bin"
  as_root cp "$built"/*.rlib "$built"/*.rmeta "/usr/lib/rustlib/$wasm_target/lib/"
  # That compiler comes with no linker for the target, so it borrows rustup's.
  as_root ln -sf "$(rustc --print sysroot)/lib/rustlib/$host/bin/rust-lld" "/usr/lib/rustlib/$host/bin/rust-lld"
  rm -r "$scratch"
  rustup toolchain link debian-wasm /usr
}

# Also defines for_wasm, which runs a command with a toolchain that has the target.
need_web_tools() {
  need_linker
  for_wasm() { "$@"; }
  if ! has_wasm_std; then
    has_wasm_std +debian-wasm || { say "adding the $wasm_target target" && rustup target add $wasm_target >&2; } ||
      build_debian_toolchain || fail "Could not get Rust's $wasm_target target."
    has_wasm_std || for_wasm() { RUSTUP_TOOLCHAIN=debian-wasm "$@"; }
  fi
  [[ $(trunk --version 2>/dev/null) == "trunk ${trunk_version%.*}."* ]] || from_conda trunk "trunk=$trunk_version" ||
    { has brew && brew install trunk >&2; } || need_crate trunk trunk $trunk_version --locked
  # The tool must match the library exactly.
  need_crate wasm-bindgen wasm-bindgen-cli \
    "$(grep -A1 '^name = "wasm-bindgen"$' "$root/Cargo.lock" | sed -n 's/^version = "\(.*\)"/\1/p')" --bin wasm-bindgen
  # Trunk runs offline, and so does the cargo that it calls.
  cargo fetch --locked --manifest-path "$root/Cargo.toml" >&2
}

need_test_tools() {
  cargo fmt --version >/dev/null 2>&1 && cargo clippy --version >/dev/null 2>&1 ||
    { say "adding rustfmt and clippy" && rustup component add rustfmt clippy; }
  has npm || install_packages "Node.js, to drive the browser" "nodejs npm" "nodejs npm" node || fail "Install Node.js."
  [ -n "${CHROMIUM:-}" ] || has chromium || has chromium-browser || has google-chrome ||
    install_packages Chromium "chromium fonts-dejavu-core" chromium "" || fail "Install Chromium, or set CHROMIUM to its path."
  [ -n "${FIREFOX:-}" ] || has firefox-esr || has firefox ||
    install_packages Firefox firefox-esr firefox "" || fail "Install Firefox, or set FIREFOX to its path."
  has soffice || install_packages "LibreOffice, to open workbooks" libreoffice-calc libreoffice-calc "--cask libreoffice" ||
    fail "Install LibreOffice."
  if [ "$root/tests/browser/package-lock.json" -nt "$root/tests/browser/node_modules" ]; then
    say "installing the browser tests' packages"
    npm ci --prefix "$root/tests/browser" --no-audit --no-fund >&2
    # Playwright needs Node.js 20, which npm can supply where the system's is older.
    [ "$(node -p 'parseInt(process.versions.node) >= 20')" = true ] ||
      npm install --prefix "$root/tests/browser" --no-save --no-audit --no-fund node@20 >&2
  fi
}

need_mpi() {
  { has mpicc && has mpirun; } ||
    install_packages "Open MPI, for the tests on several ranks" "libopenmpi-dev openmpi-bin" openmpi-devel open-mpi ||
    fail "Install Open MPI."
  # Only Debian's packages put both libraries on the path, under names of their own.
  if has apt-get && ! has mpicc.mpich; then
    install_packages "MPICH, to run those tests on a second library" "libmpich-dev mpich" "" "" || fail "Install MPICH."
  fi
}

# make_environment FOLDER REQUIREMENTS WHAT
make_environment() {
  python3 -c "import ensurepip" 2>/dev/null || install_packages Python "python3 python3-venv" python3 python ||
    fail "Install Python 3."
  say "installing $3 in $1"
  python3 -m venv "$1"
  "$1/bin/pip" install -q --disable-pip-version-check -r "$2" >&2
  cp "$2" "$1/installed"
}

# An environment for building and testing the Python package.
need_python_tools() {
  python_bin=$tools/python/bin
  cmp -s "$root/python/requirements-test.txt" "$tools/python/installed" && return
  make_environment "$tools/python" "$root/python/requirements-test.txt" "the Python package's test tools"
}

# maturin and Zig, in an environment that comes first on the path.
need_release_tools() {
  export PATH=$tools/release/bin:$PATH
  cmp -s "$root/python/requirements-release.txt" "$tools/release/installed" && return
  make_environment "$tools/release" "$root/python/requirements-release.txt" "maturin and Zig"
}

# need_python VERSION: an environment in $tools/pythonVERSION, with the libraries that this Python gets.
# Fails, without ending the script, if that Python is not on the path and cannot be had from conda-forge.
need_python() {
  local place=$tools/python$1 wanted=$root/python/requirements-$1.txt conda
  cmp -s "$wanted" "$place/installed" && return
  rm -rf "$place"
  say "installing Python $1's test tools in $place"
  if ! "python$1" -m venv "$place" 2>/dev/null; then
    rm -rf "$place"
    conda=$(conda_command)
    [ -n "$conda" ] || return
    "$conda" create -q -y -p "$place" --override-channels -c conda-forge "python=$1" pip >&2 || fail "Could not install Python $1."
  fi
  "$place/bin/python" -m pip install -q --disable-pip-version-check -r "$wanted" >&2 || fail "Could not install $wanted."
  cp "$wanted" "$place/installed"
}

# CBC, and a Python with HiGHS and SCIP from their makers' packages. The tests give them exported models.
need_other_solvers() {
  has glpsol || install_packages "GLPK, to compare models in MathProg" glpk-utils glpk-utils glpk || fail "Install GLPK."
  has cbc || install_packages "CBC, to read exported models" coinor-cbc coin-or-Cbc cbc || fail "Install CBC."
  export SLBLR_SOLVER_PYTHON=$tools/solvers/bin/python
  "$SLBLR_SOLVER_PYTHON" -c "import highspy, pyscipopt" 2>/dev/null && return
  python3 -c "import ensurepip" 2>/dev/null || install_packages Python "python3 python3-venv" python3 python ||
    fail "Install Python 3."
  say "installing HiGHS and SCIP in $tools/solvers, to read exported models"
  python3 -m venv --clear "$tools/solvers"
  "$SLBLR_SOLVER_PYTHON" -m pip install -q --disable-pip-version-check "highspy>=1.11,<2" "pyscipopt>=5,<7" >&2
}
