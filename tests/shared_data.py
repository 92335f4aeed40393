"""Public research data that is kept beside the checkout, never in it."""

import os
from pathlib import Path

import pytest

DATA = Path(os.environ.get("FLOWATLAS_RESEARCH_DATA", Path(__file__).parents[2] / "shared/data"))

needs_data = pytest.mark.skipif(not DATA.is_dir(), reason="the research data folder is absent")
