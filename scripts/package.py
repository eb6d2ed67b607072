"""Packs what has been built for a release. scripts/release and the workflow both call it, on any system.

licences TARGET    writes the licences of all that the wheel holds into the Python package
command TARGET     packs the command line
site TARGET        packs the site in dist/
checksums          lists the SHA-256 of each file in the folder --out
"""

import argparse
import hashlib
import json
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
NOTICES = "THIRD-PARTY-LICENSES.txt"
IS_LICENCE = re.compile(r"(licen[cs]e|copying|copyright|notice|unlicense|third.party)", re.IGNORECASE)


def output(*command: str) -> str:
    return subprocess.run(command, cwd=ROOT, check=True, stdout=subprocess.PIPE, encoding="utf-8").stdout


def metadata() -> dict[str, Any]:
    return dict(json.loads(output("cargo", "metadata", "--locked", "--all-features", "--format-version", "1")))


def version() -> str:
    return str(next(package["version"] for package in metadata()["packages"] if package["name"] == "slblr"))


def licence_files(folder: Path) -> list[Path]:
    """Also those of the code that a crate brings along, as highs-sys does."""
    found = (path for path in sorted(folder.rglob("*")) if IS_LICENCE.match(path.name) and path.is_file())
    return [path for path in found if path.suffix not in {".rs", ".py", ".toml", ".html", ".h", ".cpp"}]


def crates(target: str, *selection: str) -> Iterator[tuple[str, list[Path]]]:
    """The title and the licence files of each crate of others that is linked in."""
    edges = ("--edges", "normal,no-proc-macro", "--prefix", "none")
    tree = output("cargo", "tree", "--locked", "--target", target, *edges, *selection)
    linked = {tuple(line.split()[:2]) for line in tree.splitlines()}
    for package in metadata()["packages"]:
        if package["source"] and (package["name"], f"v{package['version']}") in linked:
            authors = ", ".join(package["authors"]) or "its authors"
            title = f"{package['name']} {package['version']}, by {authors}: {package['license']}"
            yield title, licence_files(Path(package["manifest_path"]).parent)


def runtimes(target: str) -> Iterator[tuple[str, list[Path]]]:
    """What the compilers link in."""
    documents = Path(output("rustc", "--print", "sysroot").strip(), "share", "doc", "rust")
    texts = [documents / "licenses" / name for name in ("MIT.txt", "Apache-2.0.txt")]
    title = "The Rust standard library, by the Rust Project Developers: MIT OR Apache-2.0"
    yield title, [path for path in texts if path.is_file()]
    if "linux" in target:
        zig = Path(output(sys.executable, "-c", "import ziglang; print(ziglang.__path__[0])").strip())
        for library in ("libcxx", "libcxxabi", "libunwind"):
            yield f"LLVM's {library}: Apache-2.0 WITH LLVM-exception", licence_files(zig / "lib" / library)
        yield "Zig's compiler runtime: MIT", [zig / "LICENSE"]


def notices(target: str, *selection: str) -> str:
    """Each text stands once, under all that it covers."""
    covered: dict[str, list[str]] = {}
    for title, files in [*crates(target, *selection), *runtimes(target)]:
        texts = [path.read_text(encoding="utf-8", errors="replace").strip() for path in files]
        for text in texts or ["These bring no text of their own. That of their licence stands elsewhere in this file."]:
            covered.setdefault(text, []).append(title)
    parts = ("\n".join(dict.fromkeys(titles)) + f"\n\n{text}\n" for text, titles in covered.items())
    return f"\n{'=' * 79}\n".join(["slblr holds the following works of others.\n", *parts])


def pack(out: Path, kind: str, files: list[Path], third_party: str, archive: str) -> None:
    name = f"slblr-{version()}-{kind}"
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch, name)
        folder.mkdir()
        for path in [*files, ROOT / "LICENSE"]:
            if path.is_dir():
                shutil.copytree(path, folder / path.name)
            else:
                shutil.copy(path, folder)
        (folder / NOTICES).write_text(third_party, encoding="utf-8")
        shutil.make_archive(str(out / name), archive, scratch, name)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("what", choices=["licences", "command", "site", "checksums"])
    parser.add_argument("target", nargs="?", default="")
    parser.add_argument("--out", type=Path, default=ROOT / "release")
    arguments = parser.parse_args()
    target, out = arguments.target, arguments.out.resolve()
    if arguments.what == "licences":
        (ROOT / "python" / "slblr" / NOTICES).write_text(notices(target, "-p", "slblr-python"), encoding="utf-8")
    elif arguments.what == "command":
        is_windows = "windows" in target
        program = Path(metadata()["target_directory"], target, "release", "slblr.exe" if is_windows else "slblr")
        files = [program, ROOT / "README.md", ROOT / "CITATION.cff", ROOT / "docs"]
        pack(out, target, files, notices(target), "zip" if is_windows else "gztar")
    elif arguments.what == "site":
        third_party = notices(target, "--no-default-features", "--features", "web")
        pack(out, "site", sorted((ROOT / "dist").iterdir()), third_party, "zip")
    else:
        files = [path for path in sorted(out.iterdir()) if path.name != "SHA256SUMS"]
        sums = (f"{hashlib.sha256(path.read_bytes()).hexdigest()}  {path.name}\n" for path in files)
        (out / "SHA256SUMS").write_text("".join(sums), encoding="utf-8")


if __name__ == "__main__":
    main()
