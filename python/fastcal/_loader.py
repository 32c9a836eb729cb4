"""Loads the compiled module, and names the package to install when a system library is missing."""

import importlib
import re

try:
    importlib.import_module("._core", __package__)
except ImportError as error:
    missing = re.match(r"lib([\w-]+)\.so", str(error))
    if missing is None:
        raise
    package = "libexpat1-dev" if missing[1] == "expat" else f"lib{missing[1].lower()}-dev"
    raise ImportError(
        f"FastCal needs a system library ({error}). On Debian or Ubuntu: apt-get install {package}. "
        "If that is installed, this build is for another release of the system: build FastCal here."
    ) from error
