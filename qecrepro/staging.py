"""Write files so that a failure leaves the earlier ones whole."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path


@contextmanager
def staging(folder: Path) -> Iterator[Path]:
    """A scratch folder whose files move into `folder` if the block ends without an error."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        scratch = tempfile.TemporaryDirectory(prefix=".qecrepro-", dir=folder)
    except OSError as error:
        raise ValueError(f"cannot write into the folder '{folder}': {error.strerror}") from None
    with scratch as name:
        yield Path(name).resolve()
        files = sorted(Path(name).iterdir())
        for file in files:
            if (folder / file.name).is_dir():
                raise ValueError(f"cannot write '{folder / file.name}': it is a folder")
        for file in files:
            file.replace(folder / file.name)
