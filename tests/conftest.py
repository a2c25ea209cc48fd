import os
from pathlib import Path

from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

# Tests share a cache of their own, so that they neither read nor fill the user's.
os.environ.setdefault("RELANG_CACHE", str(Path(__file__).parent.parent / ".test_cache"))
