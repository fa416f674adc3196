import os
from pathlib import Path

import pytest

# Before NumPy loads. On small matrices, BLAS threads only spin and starve the other test process.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


@pytest.fixture(scope="session")
def real_data():
    """The folder of real market data; tests that need it skip without it."""
    folder = os.environ.get("TAILCAST_DATA")
    if not folder or not Path(folder).is_dir():
        pytest.skip("needs real market data: set TAILCAST_DATA to its folder")
    return Path(folder).resolve()
