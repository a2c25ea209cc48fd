"""Reading a file up to a limit, and writing one whole or not at all."""

import os
from pathlib import Path

from relang.diagnostics import error


def read_start(path: Path, size: int, name: str) -> bytes:
    """At most `size` bytes, since a device or a pipe may never end."""
    try:
        with path.open("rb") as stream:
            return stream.read(size)
    except OSError as fault:
        raise error(f"cannot read {name}: {(fault.strerror or str(fault)).lower()}") from None
    except ValueError:
        raise error(f"cannot read {name}: no file can have that name") from None


def write_atomically(path: Path, content: bytes) -> None:
    if path.exists() and not path.is_file():
        # A device or a pipe, such as /dev/stdout, must not be replaced by a file.
        path.write_bytes(content)
        return
    path = path.resolve()
    scratch = path.with_name(f".{path.name}.{os.urandom(6).hex()}.tmp")
    try:
        scratch.write_bytes(content)
        scratch.replace(path)
    finally:
        scratch.unlink(missing_ok=True)
