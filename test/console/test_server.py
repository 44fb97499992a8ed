import http.client
import json
import math
import socket
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import numpy as np
import pytest

from mi_bci_nodes.console.sections import EegPanel, plain
from mi_bci_nodes.console.server import Console
from mi_bci_nodes.console.settings import ConsoleSettings
from mi_bci_nodes.control.status import Command, Status
from mi_bci_nodes.eeg.samples import Chunk, Montage
from mi_bci_nodes.errors import InputError
from mi_bci_nodes.stage import Stage


@pytest.fixture
def console():
    def stop():
        console.stops.release()
        return console.confirms

    console = Console(ConsoleSettings(), stop)
    console.stops, console.confirms = threading.Semaphore(0), True
    console.screen.show("status", plain(Status(armed=True, reason="Armed.", fault="")))
    yield console
    console.close()


def ask(console, method, path, **headers):
    connection = http.client.HTTPConnection(*console.server_address, timeout=10)
    connection.request(method, path, headers={k.replace("_", "-"): v for k, v in headers.items()})
    return connection.getresponse()


def test_it_listens_on_loopback_only_and_names_a_busy_port(console):
    assert console.server_address[0] == "127.0.0.1"
    with pytest.raises(InputError, match="--console-port"):
        Console(ConsoleSettings(port=console.server_address[1]), lambda: True)


@pytest.mark.parametrize(("method", "path"), [("GET", "/"), ("GET", "/events"), ("POST", "/stop")])
@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "other.example"},
        {"Host": "localhost.other.example"},
        {"Origin": "http://other.example"},
        {"Origin": "null"},
        {"Sec_Fetch_Site": "cross-site"},
    ],
)
def test_another_site_is_refused(console, method, path, headers):
    assert ask(console, method, path, **headers).status == 403
    assert not console.stops.acquire(blocking=False)


@pytest.mark.parametrize(
    ("method", "path"), [("POST", "/arm"), ("GET", "/stop"), ("GET", "/../server.py")]
)
def test_nothing_else_can_be_asked_for(console, method, path):
    assert ask(console, method, path).status == 404


def test_a_browser_that_reads_nothing_holds_nothing_up(console):
    with socket.create_connection(console.server_address) as deaf:
        deaf.sendall(b"GET /events HTTP/1.1\r\nHost: localhost\r\n\r\n")
        for number in range(200):
            console.screen.show("large", [number, "x" * 100_000, math.nan])
        assert ask(console, "POST", "/stop").status == 200
        first = json.loads(ask(console, "GET", "/events").readline().removeprefix(b"data: "))
    assert first["large"][::2] == [199, None]


@pytest.mark.live
def test_the_button_and_both_keys_stop_even_with_many_pages_open(console, page):
    page.goto(console.url)
    # Each open page holds one such stream, and a browser has only six connections to a host.
    page.evaluate("window.others = Array.from({ length: 8 }, () => new EventSource('events'))")
    page.wait_for_function("() => others.every((one) => one.readyState !== one.CONNECTING)")
    for press in (
        lambda: page.click("#stop"),
        *(lambda k=k: page.keyboard.press(k) for k in (" ", "Escape")),
    ):
        press()
        assert console.stops.acquire(timeout=30)
    console.confirms = False
    page.click("#stop")
    page.wait_for_selector("#alert:has-text('NOT confirmed')")


@pytest.mark.live
def test_names_stay_text_and_a_lost_connection_is_shown(console, page):
    markup = "<img src=x id=made>"
    panel = EegPanel(console.screen, Montage((markup, "C3"), 128.0), markup)
    panel.push(Chunk(np.zeros((2, 256)), 0.0))
    console.screen.log(markup)
    page.goto(f"{console.url}#helper")
    page.wait_for_selector("#alert", state="hidden")
    for place in ("#source", "#log", "#bad-contacts"):
        assert markup in page.text_content(place)
    console.screen.show("stage", plain(Stage(markup, markup, markup)))
    page.wait_for_selector("#headline:has-text('made')")
    assert page.locator("#made").count() == 0
    console.close()
    page.wait_for_selector("#alert:has-text('No connection')")


@pytest.mark.live
def test_each_change_of_state_is_shown_in_words_and_sounded(console, page):
    page.add_init_script(
        "window.notes = []; const start = OscillatorNode.prototype.start;"
        "OscillatorNode.prototype.start = function (at) {"
        " notes.push(this.frequency.value); start.call(this, at) }"
    )
    page.goto(console.url)
    page.click("#headline:has-text('Armed')")
    page.wait_for_selector("#sound", state="hidden")
    tunes = []
    for status, shown in (
        (Status(fault=""), "#headline:has-text('Stopped')"),
        (Status(fault="No EEG."), "#headline:has-text('Cannot drive')"),
        (Status(True, fault="", scanning=True), "#headline:has-text('Armed')"),
        (
            Status(True, fault="", scanning=True, highlight=Command.LEFT),
            "#left:has-text('Blink now')",
        ),
    ):
        page.evaluate("notes.length = 0")
        console.screen.show("status", plain(status))
        page.wait_for_selector(shown)
        tunes.append(tuple(page.evaluate("notes")))
    assert len(set(filter(None, tunes))) == 4


@pytest.mark.live
def test_a_page_from_another_port_can_neither_read_nor_stop(console, page):
    class Blank(BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_response(200)
            self.send_header("Content-Type", "text/html")
            self.end_headers()

    with HTTPServer(("127.0.0.1", 0), Blank) as other:
        threading.Thread(target=other.serve_forever, daemon=True).start()
        page.goto(f"http://127.0.0.1:{other.server_port}/")
        read = page.evaluate(
            """async (url) => {
                await fetch(url + "stop", { method: "POST", mode: "no-cors" }).catch(() => null);
                return fetch(url + "events").then(() => true, () => false);
            }""",
            console.url,
        )
        page.close()
        other.shutdown()
    assert not read
    assert not console.stops.acquire(blocking=False)
