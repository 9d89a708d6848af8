"""JupyterLab as a script: offline, and with no pause before a kernel's small messages."""

import sys
from typing import Any

from jupyter_server.services.kernels.connection.channels import ZMQChannelsWebsocketConnection
from jupyterlab.labapp import main

OPTIONS = [
    "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    "--LabApp.extension_manager=readonly",
    "--LabApp.news_url=None",
    "--ServerApp.kernel_websocket_connection_class=__main__.PromptConnection",
]


class PromptConnection(ZMQChannelsWebsocketConnection):
    """TCP holds a small message back for up to 40 ms, which is longer than a slider's picture takes."""

    def connect(self) -> Any:
        self.websocket_handler.set_nodelay(True)
        return super().connect()


if __name__ == "__main__":
    main([*OPTIONS, *sys.argv[1:]])
