"""Call MOABB on our terms.

Left alone, it downloads whatever is missing, does so without checking certificates, writes to the user's
MNE settings and, for a few data sets, unpickles files. It has no switches for these, so they are patched
for the length of one call.
"""

import os
import socket
import tempfile
import threading
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any
from unittest.mock import patch

import mne
import numpy as np
import pooch
import requests

_ONE_AT_A_TIME = threading.RLock()


class NeedsDownload(BaseException):
    """MOABB reached for the network. Not an Exception, which its retry loops would swallow."""


@contextmanager
def guarded(folder: Path, *, online: bool) -> Iterator[None]:
    """Let MOABB work in `folder`, quietly, with certificates checked if `online` and else no network."""
    bystanders = set(threading.enumerate()) - {threading.current_thread()}

    def refuse(*args: Any, **kwargs: Any) -> Any:
        if threading.current_thread() in bystanders:  # such as a Dask client
            return look_up(*args, **kwargs)
        raise NeedsDownload

    def send_verified(session: requests.Session, request: Any, **kwargs: Any) -> Any:
        return send(session, request, **{**kwargs, "verify": kwargs.get("verify") or True})

    def load_plain(*args: Any, **kwargs: Any) -> Any:
        return load(*args, **{**kwargs, "allow_pickle": False})

    with _ONE_AT_A_TIME, ExitStack() as stack:
        look_up, send, load = socket.getaddrinfo, requests.Session.send, np.load
        settings = {
            key: str(folder)
            for key in os.environ
            if key.startswith("MNE_DATASETS_") and key.endswith("_PATH")
        }
        settings |= {
            "MNE_DATA": str(folder),
            "_MNE_FAKE_HOME_DIR": stack.enter_context(tempfile.TemporaryDirectory()),
        }
        if not online:  # or it would ask its mirror before looking on the disk
            settings["MOABB_DOWNLOAD_PROVIDER"] = "upstream"
            stack.enter_context(patch.object(socket, "getaddrinfo", refuse))
            stack.enter_context(patch.object(pooch.get_logger(), "disabled", True))
        stack.enter_context(patch.dict(os.environ, settings))
        stack.enter_context(patch.object(requests.Session, "send", send_verified))
        stack.enter_context(patch.object(np, "load", load_plain))
        stack.enter_context(patch.object(mne.utils.logger, "disabled", True))
        stack.enter_context(warnings.catch_warnings(action="ignore"))
        yield
