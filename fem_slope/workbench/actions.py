"""The edits that the page may ask for. Each turns one text of the case into another."""

from pathlib import Path
from typing import Annotated, Any, Literal, NamedTuple

from pydantic import Field, TypeAdapter

from fem_slope.case.editing.geometry import Sketch
from fem_slope.case.editing.importing import import_drawing, make_editable
from fem_slope.case.editing.statements import KeyPath
from fem_slope.case.editing.tables import Tables, put, rename, value_at
from fem_slope.case.editing.text import renamed, rewritten
from fem_slope.case.loading import tables_of
from fem_slope.case.values import MAX_NESTING, Keys, Point
from fem_slope.support.errors import InputError
from fem_slope.workbench.document import StaleError

Where = Annotated[KeyPath, Field(min_length=1, max_length=MAX_NESTING)]


class Made(NamedTuple):
    focus: KeyPath | None = None
    """What is new, for the page to show."""
    notes: tuple[str, ...] = ()


class SetKey(Keys):
    action: Literal["set"]
    path: Where
    value: Any = None
    """None removes the key."""

    def change(self, tables: Tables, _: Path) -> Made:
        put(tables, self.path, self.value)
        return Made()


class SetFromToml(Keys):
    """For a key that may hold anything."""

    action: Literal["set-toml"]
    path: Where
    text: str

    def change(self, tables: Tables, _: Path) -> Made:
        put(tables, self.path, tables_of(f"value = {self.text}")["value"])
        return Made()


class RenameKey(Keys):
    action: Literal["rename"]
    path: Annotated[Where, Field(min_length=2)]
    name: str

    def change(self, tables: Tables, _: Path) -> Made:
        rename(tables, self.path, self.name)
        return Made((*self.path[:-1], self.name))


class MoveVertex(Keys):
    action: Literal["move"]
    path: Where
    to: Point

    def change(self, tables: Tables, _: Path) -> Made:
        Sketch(tables).move(self.path, list(self.to))
        return Made()


class InsertVertex(Keys):
    action: Literal["insert"]
    at: Point

    def change(self, tables: Tables, _: Path) -> Made:
        return Made(Sketch(tables).insert(list(self.at)))


class RemoveVertex(Keys):
    action: Literal["remove"]
    path: Where

    def change(self, tables: Tables, _: Path) -> Made:
        Sketch(tables).remove(self.path)
        return Made()


class DrawGround(Keys):
    action: Literal["split", "region"]
    points: Annotated[list[Point], Field(min_length=2, max_length=1000)]
    material: str | None = None
    """Default: a new one."""

    def change(self, tables: Tables, _: Path) -> Made:
        if "drawing" in tables or value_at(tables, ("mesh", "file")):
            raise InputError("the section comes from a file; press Make editable first")
        draw = Sketch(tables).cut if self.action == "split" else Sketch(tables).paint
        name = draw([list(each) for each in self.points], self.material)
        copied = f"The new material {name} starts as a copy of its neighbour; give it its own properties."
        return Made(("materials", name), (copied,) * (self.material is None))


class ImportDrawing(Keys):
    action: Literal["import"]
    file: str
    soil: list[str]
    water: str | None = None
    units: str | None = None

    def change(self, tables: Tables, folder: Path) -> Made:
        return Made(
            ("materials",), import_drawing(tables, folder, self.file, self.soil, self.water, self.units)
        )


class MakeEditable(Keys):
    action: Literal["make-editable"]

    def change(self, tables: Tables, folder: Path) -> Made:
        return Made(None, make_editable(tables, folder))


class ReplaceText(Keys):
    action: Literal["text"]
    text: str
    replaces: str
    """The text that the user began to type into."""


Action = Annotated[
    SetKey
    | SetFromToml
    | RenameKey
    | MoveVertex
    | InsertVertex
    | RemoveVertex
    | DrawGround
    | ImportDrawing
    | MakeEditable
    | ReplaceText,
    Field(discriminator="action"),
]
_ACTIONS: TypeAdapter[Action] = TypeAdapter(Action)


def apply(request: Any, text: str, folder: Path) -> tuple[str, Made]:
    action = _ACTIONS.validate_python(request)
    if isinstance(action, ReplaceText):
        if action.replaces != text:
            raise StaleError(
                "The case has changed while you typed, on disk or in another tab. Copy what you need, "
                "and press Escape to see it."
            )
        text, made = action.text.replace("\r\n", "\n"), Made()
    else:
        tables = tables_of(text)
        made = action.change(tables, folder)
        text = renamed(text, action.path, action.name) if isinstance(action, RenameKey) else text
        text = rewritten(text, tables)
    if not text.strip() or "\x00" in text:
        raise InputError("a case file cannot be empty, or hold a null character")
    text.encode()  # half of a surrogate pair could never be saved
    return text, made
