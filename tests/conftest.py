import pytest
from click.testing import CliRunner
from hypothesis import HealthCheck, settings

import reliability
from reliability.cli import main

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, max_examples=40, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture
def write(tmp_path):
    """Write a study and files beside it; give the study's path."""

    def write(text, **files):
        for name, content in {"study_toml": text, **files}.items():
            data = content if isinstance(content, bytes) else content.encode()
            (tmp_path / ".".join(name.rsplit("_", 1))).write_bytes(data)
        return tmp_path / "study.toml"

    return write


@pytest.fixture
def load(write):
    return lambda text, **files: reliability.load(write(text, **files))


@pytest.fixture
def findings(load):
    """Audit a study; give its findings by id."""
    return lambda text, **files: {finding.id: finding for finding in load(text, **files).audit().findings}


@pytest.fixture
def cli():
    return lambda *arguments: CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)
