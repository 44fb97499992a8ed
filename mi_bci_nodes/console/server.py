"""A program's console: it serves the page for as long as that program runs."""

import os
import threading
import webbrowser
from collections.abc import Callable

from mi_bci_nodes.console.link import HOME_VARIABLE, LinkServer
from mi_bci_nodes.console.offer import Offer
from mi_bci_nodes.console.secret import start_secret
from mi_bci_nodes.console.settings import ConsoleSettings


class Console(Offer):
    """`url` holds the secret. Under the home page, it is that page's."""

    def __init__(
        self, settings: ConsoleSettings, stop: Callable[[], bool], secret: str = ""
    ) -> None:
        super().__init__(stop)
        self.secret = secret or start_secret()
        self.url, self.port = os.environ.get(HOME_VARIABLE, ""), 0
        if self.url:
            self.close = LinkServer(self, self.secret).close
            return
        # Only now, since they take a sixth of a node's start-up.
        from mi_bci_nodes.console.routes import Routes
        from mi_bci_nodes.console.web_server import WebServer

        routes, listener = Routes(self, self.secret), settings.listen()
        self.port = listener.getsockname()[1]
        self.url = f"http://127.0.0.1:{self.port}/{self.secret}/"
        self.close = WebServer(routes, listener).close
        # With no screen, Python would start a text browser in the terminal.
        has_screen = os.environ.keys() & {"DISPLAY", "WAYLAND_DISPLAY", "BROWSER"}
        if settings.open_browser and has_screen:
            threading.Thread(target=webbrowser.open, args=[self.url], daemon=True).start()
