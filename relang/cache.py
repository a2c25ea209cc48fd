"""The user's cache folder. A missing, read-only or corrupt cache changes only the time.

Entries hold code, so they never live beside a model, where a cloned repository could plant one.
"""

import hashlib
import os
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path

from relang.files import write_atomically
from relang.version import VERSION

_DIGEST_SIZE = 32


def remembered(stage: str, key: bytes, make: Callable[[], bytes]) -> bytes:
    """What `make` returns, stored under `key` and the code of the package named `stage`."""
    name = hashlib.sha256(_fingerprint(stage) + key).hexdigest()
    path = _folder() / stage / name
    with suppress(OSError):
        stored = path.read_bytes()
        if stored[:_DIGEST_SIZE] == _seal(name, stored[_DIGEST_SIZE:]):
            return stored[_DIGEST_SIZE:]
    content = make()
    with suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True, mode=0o700)
        write_atomically(path, _seal(name, content) + content)
    return content


def _seal(name: str, content: bytes) -> bytes:
    return hashlib.sha256(name.encode() + content).digest()


def _folder() -> Path:
    if chosen := os.environ.get("RELANG_CACHE"):
        return Path(chosen)
    from platformdirs import user_cache_path

    return user_cache_path("relang", appauthor=False)


@cache
def _fingerprint(stage: str) -> bytes:
    """Changes with the code that makes the entries, also between commits of one version."""
    package = Path(__file__).parent
    digest = hashlib.sha256(f"{VERSION} {sys.implementation.cache_tag}".encode())
    for path in [package / "units.py", *sorted((package / stage).glob("*.py"))]:
        digest.update(path.read_bytes())
    return digest.digest()
