import pytest


@pytest.fixture
def save(tmp_path):
    """Write a user's file, and give its path."""

    def save(content, name="chain.csv"):
        path = tmp_path / name
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return save
