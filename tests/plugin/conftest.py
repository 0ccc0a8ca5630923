import pytest
from qgis.core import QgsProject

from trigpoint.plugin.main import TrigpointPlugin
from trigpoint.tools.profile import Profile


@pytest.fixture(scope="session", autouse=True)
def plugin(qgis_processing):
    loaded = TrigpointPlugin(None)
    loaded.initProcessing()
    yield loaded
    loaded.unload()


@pytest.fixture
def project():
    yield QgsProject.instance()
    QgsProject.instance().clear()


@pytest.fixture(scope="session")
def profile(tmp_path_factory):
    """An empty QGIS profile with the zip installed."""
    return Profile.with_plugin(tmp_path_factory.mktemp("profile"))
