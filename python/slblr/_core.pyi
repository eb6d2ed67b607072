from collections.abc import Callable
from typing import Any, NoReturn

__version__: str

class InputError(ValueError): ...

def main(words: list[str]) -> NoReturn: ...
def solve(
    words: list[str],
    arrays: dict[str, Any] | None,
    subproblem: tuple[Callable[[list[int], list[bytes]], list[bytes | None]], list[int]] | None,
    callback: Callable[[str], object] | None,
) -> dict[str, Any]: ...
def wait_for_back_ends() -> None: ...
