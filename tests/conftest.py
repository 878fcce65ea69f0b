import os
from pathlib import Path

# Compiled kernels are kept from run to run, but never in the developer's own cache.
os.environ["TROPHIC_CACHE_DIR"] = str(Path(__file__).parents[1] / ".pytest_cache" / "trophic")
