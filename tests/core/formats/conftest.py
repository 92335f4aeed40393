import pytest

from flowatlas_core.errors import InputError
from flowatlas_core.formats import ReadOptions, read_network


@pytest.fixture
def saved(tmp_path):
    def save(content):
        path = tmp_path / "upload"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save


@pytest.fixture
def read(saved):
    return lambda content, limits=None, **options: read_network(
        saved(content), ReadOptions(**options), limits
    )


@pytest.fixture
def refusal(read):
    """Return the error that reading a file gives."""

    def refuse(content, limits=None, **options):
        with pytest.raises(InputError) as caught:
            read(content, limits, **options)
        return caught.value

    return refuse
