"""A model's blocks, before it is solved."""

import html
import json
from typing import Any

from . import _core
from ._call import FILE_SETTINGS, adapter_of, arguments
from ._result import Chart

SETTINGS = (*FILE_SETTINGS, "no_dec", "maximize")


class Inspection:
    """The fields of ``slblr inspect --json``. It prints as that command does, and shows its picture in a notebook."""

    rows: int
    columns: int
    integer_columns: int
    entries: int
    #: Where the blocks come from, and whether they are likely to pay.
    verdict: str
    outlook: str
    meaning: str | None
    candidates: list[dict[str, Any]]
    blocks: int
    groups: list[dict[str, Any]]
    coupling_rows: int
    first_coupling_names: list[str]
    linking_columns: int
    coupling_only_columns: int

    def __init__(self, text: str, fields: str, svg: str, reader_notes: list[str]) -> None:
        self._text, self._fields = text.rstrip(), fields
        vars(self).update(self.to_dict())
        #: The matrix, reordered by blocks.
        self.plot = Chart(svg)
        self.reader_notes = reader_notes

    def to_dict(self) -> dict[str, Any]:
        return dict(json.loads(self._fields))

    def __repr__(self) -> str:
        return self._text

    def _repr_html_(self) -> str:
        words = html.escape(self._text.partition("\n┌")[0])
        return f'<pre style="white-space: pre-wrap">{words}</pre>{self.plot.svg}'


def inspect(model: Any, *, relax: Any = None, **settings: Any) -> Inspection:
    """Shows the blocks that ``solve`` would take. It takes the same models, with their ``relax`` or ``blocks``."""
    if adapter := adapter_of(model):
        of_library = {name: settings.pop(name) for name in list(settings) if name not in SETTINGS}
        model, relax = adapter._to_inspect(model, relax=relax, **of_library)
    if unknown := [name for name in settings if name not in SETTINGS]:
        raise TypeError(f"inspect() got an unexpected keyword argument {unknown[0]!r}")
    return Inspection(*_core.inspect(*arguments(model, relax, settings)))
