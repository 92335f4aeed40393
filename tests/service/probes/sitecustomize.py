"""With this folder on its PYTHONPATH, a process finds the tests' own job kind among the others."""

from pathlib import Path

from flowatlas_worker import kinds

kinds.__path__.append(str(Path(__file__).with_name("kinds")))
