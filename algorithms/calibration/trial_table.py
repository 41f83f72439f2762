"""Reading the table of a field trial. A row that cannot be used is left out and named."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...core.arrays import Floats
from ...core.calibration.trial import MAX_TRIAL_ROWS
from ...core.catches.counts import read_catch
from ...core.chunks import slices
from ...core.errors import InputError
from ..framework import parameters as p
from ..framework.job import Job
from ..layers.fields import plain
from ..layers.reading import row_batches
from ..presentation.words import counted

_UNITS_M = {
    "metres": 1,
    "feet": 0.3048,
    "centimetres": 0.01,
    "inches": 0.0254,
    "yards": 0.9144,
    "kilometres": 1000,
}
_NAMED_AT_ONCE = 8


@dataclass(frozen=True)
class Cell:
    value: Any
    """None when the row cannot be used."""
    remark: str = ""


Reader = Callable[[Any], Cell]


def number(typed: Any) -> Cell:
    """Zero or more, typed in any of the ways that a catch can be."""
    found = read_catch(typed)
    if found.count is None:
        comma = ": retype it without the comma" if "," in str(typed) else ""
        return Cell(None, f"which is not a clear number of 0 or more{comma}")
    # A note that the bare number would not get is about how it was typed.
    unsure = found.note != read_catch(found.count).note
    return Cell(found.count, f"read as {found.count:g}" if unsure else "")


def count(typed: Any) -> Cell:
    cell = number(typed)
    if cell.value is not None and cell.value % 1 and not cell.remark:
        return Cell(cell.value, "not a whole number")
    return cell


def unit_parameter(name: str, what: str) -> p.Parameter:
    help_text = f"The unit in which the table gives the {what}. Results are in metres."
    return p.choice(name, f"Unit of the {what}", help_text, list(_UNITS_M))


def metres_per_unit(job: Job, name: str, what: str) -> float:
    unit = list(_UNITS_M)[job.choice(name)]
    job.log.assume(f"The table's {what} are in {unit}.")
    return _UNITS_M[unit]


class TrialTable:
    """The usable rows of INPUT, with a column for each field parameter."""

    def __init__(self, job: Job, readers: Mapping[str, Reader]) -> None:
        source = job.source("INPUT")
        self.name = source.sourceName()
        _check_size(job, source.featureCount())
        self._readers, self._indexes = readers, _field_indexes(job, source, list(readers))
        self._titles = source.fields().names()
        self._columns: dict[str, list[Any]] = {name: [] for name in readers}
        self.row_numbers: list[int] = []
        self._left_out: list[str] = []
        self._doubtful: list[str] = []
        total = 0
        for batch in row_batches(source, job.work):
            for row_number, feature in enumerate(batch, total + 1):
                self._take(row_number, feature.attributes())
            total += len(batch)
            _check_size(job, total)  # some sources do not know their size beforehand
        if not total:
            raise InputError(f"{job.label('INPUT')} has no rows. Check its filter or selection.")
        if not self.row_numbers:
            raise InputError(
                f"No row of {job.label('INPUT')} can be used: {some_of(self._left_out)}. Check "
                "that the right fields are chosen."
            )
        job.log.assume(f"Read {len(self.row_numbers):,} of {counted(total, 'row')} of {self.name}.")
        _name(job, "Left out {}", self._left_out)
        _name(job, "Check {}, used as read", self._doubtful)

    def numbers(self, name: str) -> Floats:
        return np.array(self._columns[name], dtype=float)

    def values(self, name: str) -> list[Any]:
        return self._columns[name]

    def _take(self, row_number: int, attributes: list[Any]) -> None:
        cells: dict[str, Cell] = {}
        faults: list[str] = []
        doubts: list[str] = []
        for name, read in self._readers.items():
            typed, title = plain(attributes[self._indexes[name]]), self._titles[self._indexes[name]]
            if typed is None or typed != typed or not str(typed).strip():
                faults.append(f"{title} is empty")
                continue
            cell = cells[name] = read(typed)
            if cell.remark:
                remarks = faults if cell.value is None else doubts
                remarks.append(f'{title} is "{str(typed)[:40]}", {cell.remark}')
        if faults:
            self._left_out.append(f"row {row_number} ({'; '.join(faults)})")
            return
        if doubts:
            self._doubtful.append(f"row {row_number} ({'; '.join(doubts)})")
        self.row_numbers.append(row_number)
        for name, cell in cells.items():
            self._columns[name].append(cell.value)


def some_of(rows: list[str]) -> str:
    more = len(rows) - _NAMED_AT_ONCE
    return ", ".join(rows[:_NAMED_AT_ONCE]) + (f", and {more:,} more" if more > 0 else "")


def _name(job: Job, what: str, rows: list[str]) -> None:
    if not rows:
        return
    opening, rest = what.format(counted(len(rows), "row")), rows[_NAMED_AT_ONCE:]
    job.log.warn(f"{opening}: {some_of(rows)}{' that the log lists' if rest else ''}.")
    for part in slices(len(rest), 1000):
        job.log.info(f"Also {', '.join(rest[part])}.")


def _check_size(job: Job, rows: int) -> None:
    if rows > MAX_TRIAL_ROWS:
        raise InputError(
            f"{job.label('INPUT')} has {rows:,} rows or more, and the limit for a trial is "
            f"{MAX_TRIAL_ROWS:,}. Filter it, or add up rows that belong together."
        )


def _field_indexes(job: Job, source: Any, names: list[str]) -> dict[str, int]:
    indexes: dict[str, int] = {}
    for name in names:
        index = job.required_field(name, source)
        for other in (other for other in indexes if indexes[other] == index):
            raise InputError(
                f'{job.label(other)} and {job.label(name)} are both "{job.text(name)}". Choose a '
                "different field for each."
            )
        indexes[name] = index
    return indexes
