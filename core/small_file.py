"""Reading a small file whole, with errors that name it."""

from __future__ import annotations

import os
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

from .errors import InputError

Content = TypeVar("Content")


def read_small_file(
    path: str | Path, kind: str, most_bytes: int, understand: Callable[[bytes], Content]
) -> Content:
    try:
        with open(path, "rb") as file:
            content, size = file.read(most_bytes + 1), os.fstat(file.fileno()).st_size
    except OSError as error:
        raise InputError(
            f"The {kind} {path} cannot be opened: {error.strerror}. Check its path."
        ) from error
    try:
        if len(content) > most_bytes:
            raise InputError(
                f"It has {max(size, len(content)):,} bytes, and the limit is {most_bytes:,}. "
                "Check that it is the right file."
            )
        return understand(content)
    except InputError as error:
        raise InputError(f"The {kind} {Path(path).name} cannot be used. {error}") from error
