"""Make the checkout importable as `trigpoint`, whatever its folder is called."""

import atexit
import os
import shutil
import sys
import tempfile
from pathlib import Path

_links = Path(tempfile.mkdtemp(prefix="trigpoint-tests-"))
atexit.register(shutil.rmtree, _links, ignore_errors=True)
(_links / "trigpoint").symlink_to(Path(__file__).resolve().parent.parent, target_is_directory=True)
sys.path.insert(0, str(_links))
os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, [str(_links), os.environ.get("PYTHONPATH")]))
