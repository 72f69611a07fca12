"""Write files so that a failure leaves the earlier ones whole."""

import errno
import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

OUT_VARIABLE = "QECREPRO_OUT"  # how `qecrepro reproduce` tells a kernel its scratch folder


@contextmanager
def staging(folder: Path) -> Iterator[Path]:
    """A scratch folder whose files move into `folder` if the block ends without an error."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        scratch = tempfile.TemporaryDirectory(prefix=".qecrepro-", dir=folder)
    except OSError as error:
        raise _unwritable(folder, error) from None
    with scratch as name:
        try:
            yield Path(name).resolve()
        except OSError as error:  # a failed write names no file, or the one in the scratch folder
            written = sorted(Path(name).iterdir(), key=lambda file: file.stat().st_mtime_ns)
            if isinstance(error, BrokenPipeError) or not (error.filename or written):
                raise
            target = folder / Path(error.filename or written[-1]).name
            raise OSError(error.errno, error.strerror, str(target)) from None
        files = sorted(Path(name).iterdir())
        for file in files:
            if (folder / file.name).is_dir():
                raise ValueError(f"cannot write '{folder / file.name}': it is a folder")
        for file in files:
            file.replace(folder / file.name)


def refuse_unwritable(file: Path) -> None:
    """Fail now if `staging` could not write this file later. No file or folder is left."""
    nearest = next((folder for folder in file.parents if os.path.lexists(folder)), Path())
    try:
        if file.is_dir():
            raise ValueError(f"cannot write '{file}': it is a folder")
        with tempfile.TemporaryDirectory(prefix=".qecrepro-", dir=nearest) as scratch:
            Path(scratch, file.name).touch()
    except OSError as error:
        raise _unwritable(file.parent, error) from None


def _unwritable(folder: Path, error: OSError) -> Exception:
    if error.errno in (errno.ENOSPC, errno.EDQUOT):  # no fault of the input
        return OSError(error.errno, error.strerror, str(folder))
    return ValueError(f"cannot write into the folder '{folder}': {error.strerror}")
