from typing import Any, NoReturn

__version__: str

class InputError(ValueError): ...

def main(words: list[str]) -> NoReturn: ...
def solve(
    file: str,
    settings: list[tuple[str, str]],
    arrays: dict[str, Any] | None,
    pieces: dict[str, Any],
    watchers: dict[str, Any],
    wants_duals: bool,
) -> dict[str, Any]: ...
def inspect(
    file: str, settings: list[tuple[str, str]], arrays: dict[str, Any] | None
) -> tuple[str, str, str, list[str]]: ...
def wait_for_back_ends() -> None: ...
