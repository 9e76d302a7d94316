"""The lines of an agency's file, with the searches and number blocks that every format needs."""

import re
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from fem_slope.motion.units import acceleration_unit
from fem_slope.support.arrays import Floats
from fem_slope.support.delimited import shorten
from fem_slope.support.errors import InputError

NUMBER = r"[-+]?(?:\d{1,30}(?:\.\d{0,30})?|\.\d{1,30})(?:[eEdD][-+]?\d{1,3})?"
COUNT = r"(?<![\d.])\d{1,12}"
_NUMBER = re.compile(NUMBER, re.ASCII)
_BEFORE_SIGN = re.compile(r"(?<=[\d.])(?=[-+])")
_WORD = re.compile(r"[^\W\d_]{3}|^\s*[/|#*]")
_NOT_FINITE = re.compile(r"(?<![a-z])(nan|inf|infinity)(?![a-z])|\*{5,}[-\s]*\d", re.IGNORECASE)


def to_float(text: str) -> float:
    """A match of `NUMBER` as a float; Fortran may write its exponent with D."""
    return float(text.lower().replace("d", "e"))


class MissingField(Exception):
    """A header lacks what its format demands: it is cut short, or is of another format."""


@dataclass(frozen=True)
class Lines:
    """Lines that are not blank, each with its number in the file."""

    source: str
    numbers: list[int]
    texts: list[str]

    @classmethod
    def of(cls, text: str, source: str) -> "Lines":
        """Split a file's text. Only the file's last line can lack its line end."""
        numbered = enumerate(re.findall(r".*\n|.+", text.replace("\u00a0", " ")), 1)
        kept = [(number, line) for number, line in numbered if line.strip()]
        return cls(source, [number for number, _ in kept], [line for _, line in kept])

    def __len__(self) -> int:
        return len(self.texts)

    def __getitem__(self, part: slice) -> "Lines":
        return Lines(self.source, self.numbers[part], self.texts[part])

    def indices(self, pattern: str) -> list[int]:
        """Where the lines that hold `pattern` are, in any letter case."""
        search = re.compile(pattern, re.IGNORECASE).search
        return [index for index, text in enumerate(self.texts) if search(text[:400])]

    def find(self, pattern: str) -> re.Match[str] | None:
        """The first match of `pattern`, in any letter case."""
        search = re.compile(pattern, re.IGNORECASE).search
        return next((match for text in self.texts if (match := search(text[:400]))), None)

    def locate(self, pattern: str, what: str) -> tuple[int, re.Match[str]]:
        """The index and match of a header line that the format demands."""
        search = re.compile(pattern, re.IGNORECASE).search
        for index, text in enumerate(self.texts):
            if match := search(text[:400]):
                return index, match
        raise MissingField(what)

    def field(self, pattern: str, what: str) -> str:
        """The first group of a header line that the format demands."""
        return self.locate(pattern, what)[1][1].strip()

    def optional_number(self, pattern: str) -> float | None:
        """The number in the first group of `pattern`, if the header has it."""
        return to_float(match[1]) if (match := self.find(pattern)) else None

    def sections(self, pattern: str) -> list["Lines"]:
        """Split at each line that holds `pattern`, as at the start of each channel."""
        return [self[start:stop] for start, stop in pairwise([*self.indices(pattern), len(self)])]

    def values(self, width: int | None = None, until: str | None = None) -> Floats:
        """The numbers up to a line that holds `until`, or up to the notes that end the lines.

        `width` is the format's field width, for positive numbers that run together.
        """
        end = next(iter(self.indices(until)), len(self)) if until else len(self)
        while end and _WORD.search(last := self.texts[end - 1]) and not _NOT_FINITE.search(last):
            end -= 1
        tokens = [token for index in range(end) for token in self._tokens(index, width)]
        unfinished = end and not self.texts[end - 1][-1].isspace()
        if unfinished and (_lacks_digits(tokens) or ends_inside_a_field(self.texts[:end])):
            raise self.damaged(f"its last value, {tokens[-1]}, is cut short")
        values = np.array([to_float(token) for token in tokens])
        if not np.isfinite(values).all():
            raise self.damaged("one of its values is infinite")
        return values

    def unit(self, text: str) -> str:
        """The unit of acceleration that a header spells."""
        if unit := acceleration_unit(text):
            return unit
        raise InputError(
            f"{self.source}: its values are in {shorten(text)!r}, which is not a unit of "
            "acceleration; use the provider's processed acceleration file"
        )

    def damaged(self, problem: str) -> InputError:
        """The error for a file that stops early or breaks its format."""
        return InputError(
            f"{self.source}: the file is truncated or damaged: {problem}; fetch or export it again"
        )

    def _tokens(self, index: int, width: int | None) -> list[str]:
        text = self.texts[index].rstrip()
        tokens = _BEFORE_SIGN.sub(" ", text).split()
        wrong = next((token for token in tokens if not _NUMBER.fullmatch(token)), None)
        if wrong is None:
            return tokens
        if width:
            fields = [text[start : start + width].strip() for start in range(0, len(text), width)]
            if all(map(_NUMBER.fullmatch, fields)):
                return fields
        raise self.damaged(f"{shorten(wrong)!r} on line {self.numbers[index]} is not a number")


def not_acceleration(source: str, quantity: str) -> InputError:
    """The error for a velocity, displacement or spectrum file."""
    return InputError(
        f"{source} holds {quantity.lower()}, not an acceleration history; use the record's acceleration file"
    )


def ends_inside_a_field(texts: list[str]) -> bool:
    """Whether the last line stops short of a column at which all the lines above it end a number."""
    *above, last = [[match.end() for match in _NUMBER.finditer(text)] for text in texts[-6:]]
    aligned = len(above) > 2 and len(above[0]) > 3 and all(ends == above[0] for ends in above)
    if not (aligned and 0 < len(last) <= len(above[0])):
        return False
    return last[:-1] == above[0][: len(last) - 1] and last[-1] < above[0][len(last) - 1]


def _lacks_digits(tokens: list[str]) -> bool:
    """Whether the last number lacks digits that all before it have: 0.49 for 0.4969E-04."""
    tails = [len(token.partition(".")[2]) for token in tokens[-50:]]
    return len(tails) > 5 and len(set(tails[:-1])) == 1 and tails[-1] < tails[0]
