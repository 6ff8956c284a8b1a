"""Writing files so that a reader sees all of one or none of it, and reading them back."""

import hashlib
import json
import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TypeVar

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
from pydantic import BaseModel, ValidationError

from steo.errors import StoreError

Shape = TypeVar("Shape", bound=BaseModel)

UNFINISHED = ".unfinished-"


def sha256(path: Path) -> str:
    """The hash of a file's content."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def hashes(folder: Path) -> dict[str, str]:
    """The hash of each finished file under a folder, by its path from there."""
    names = {path.relative_to(folder).as_posix(): path for path in sorted(folder.rglob("*"))}
    return {
        name: sha256(path)
        for name, path in names.items()
        if path.is_file() and UNFINISHED not in name
    }


def damaged(folder: Path, expected: dict[str, str]) -> list[Path]:
    """The files that are gone, or no longer have the hash recorded for them."""
    return [
        folder / name
        for name, digest in expected.items()
        if not (folder / name).is_file() or sha256(folder / name) != digest
    ]


@contextmanager
def atomically(target: Path) -> Iterator[Path]:
    """A path at which to make a file or a folder, which becomes `target` only once it is whole."""
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        scratch = Path(tempfile.mkdtemp(prefix=UNFINISHED, dir=target.parent))
        try:
            draft = scratch / "draft"
            yield draft
            _flush(draft)
            draft.replace(target)
        finally:
            shutil.rmtree(scratch, ignore_errors=True)
    except OSError as error:
        raise StoreError(
            f"Cannot write {target}: {error.strerror or error}. Nothing stored was lost."
        ) from error


def remove_unfinished(folder: Path) -> None:
    """Clear what a killed writer left in a folder. Only for a caller that holds its lock."""
    for scratch in list(folder.rglob(f"{UNFINISHED}*")):
        shutil.rmtree(scratch, ignore_errors=True)


def _flush(draft: Path) -> None:
    # Without this, a power cut can leave a renamed but empty file.
    for path in draft.rglob("*") if draft.is_dir() else [draft]:
        if path.is_file():
            with path.open("rb+") as file:
                os.fsync(file.fileno())


def write_text(path: Path, text: str) -> None:
    """Write a text file atomically."""
    with atomically(path) as draft:
        draft.write_text(text, encoding="utf-8")


def write_table(
    path: Path, table: pd.DataFrame, schema: pa.Schema | None = None, label: str = ""
) -> None:
    """Write a Parquet file atomically. pandas shows a `label` in the table's `attrs`."""
    metadata = {"PANDAS_ATTRS": json.dumps({"label": label})} if label else None
    with atomically(path) as draft:
        columns = pa.Table.from_pandas(table, schema, preserve_index=False)
        # Figures seldom repeat, so a dictionary of them makes a larger file, and takes longer.
        repeating = [one.name for one in columns.schema if not pa.types.is_floating(one.type)]
        labelled = columns.replace_schema_metadata(metadata)
        pq.write_table(labelled, draft, compression="zstd", use_dictionary=repeating)


def read_table(
    path: Path, categories: list[str] | None = None, columns: list[str] | None = None
) -> pd.DataFrame:
    """A stored Parquet file or some `columns` of it, with those in `categories` as categoricals."""
    try:
        file = pq.ParquetFile(path, read_dictionary=categories)
        table: pd.DataFrame = file.read(columns, use_threads=False).to_pandas()
    except (OSError, pa.ArrowException) as error:
        raise unreadable(path) from error
    return table


def read_json(shape: type[Shape], path: Path) -> Shape:
    """A stored JSON file, as an instance of `shape`."""
    try:
        return shape.model_validate_json(path.read_bytes())
    except (OSError, ValidationError) as error:
        raise unreadable(path) from error


def unreadable(path: Path) -> StoreError:
    """The error for a stored file that cannot be read."""
    return StoreError(
        f"{path} is missing or damaged. `steo verify` lists all damage, and "
        "`steo run` for the vintage makes it again."
    )
