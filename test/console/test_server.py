import contextlib
import http.client
import json
import math
import socket
import threading
import time
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler

import numpy as np
import psutil
import pytest

from mi_bci_nodes.causes import Cause, Code
from mi_bci_nodes.console.secret import public_id
from mi_bci_nodes.console.sections import EegPanel, plain
from mi_bci_nodes.console.server import Console
from mi_bci_nodes.console.settings import ConsoleSettings
from mi_bci_nodes.driving.status import Status
from mi_bci_nodes.eeg.samples import Chunk, Montage
from mi_bci_nodes.steering.command import Command
from mi_bci_nodes.validation.errors import InputError
from mi_bci_nodes.wording.stage import Stage


@pytest.fixture(autouse=True)
def _armed(console):
    console.screen.show("status", plain(Status(armed=True, reason=Cause(Code.ARMED), fault=None)))


def ask(console, method, path, **headers):
    connection = http.client.HTTPConnection("127.0.0.1", console.port, timeout=10)
    connection.request(method, path, headers={k.replace("_", "-"): v for k, v in headers.items()})
    return connection.getresponse()


def sockets(console):
    return [one for one in psutil.Process().net_connections() if one.laddr.port == console.port]


def first_event(console, path):
    with ask(console, "GET", path) as events:
        return json.loads(events.readline().removeprefix(b"data: "))


def test_it_listens_on_loopback_only_and_names_a_busy_port(console):
    assert {one.laddr.ip for one in sockets(console)} == {"127.0.0.1"}
    with pytest.raises(InputError, match="--console-port"):
        Console(ConsoleSettings(port=console.port), lambda: True)


def test_another_site_is_refused(console):
    for headers in (
        {"Host": "other.example"},
        {"Host": "localhost.other.example"},
        {"Origin": "http://other.example"},
        {"Origin": "null"},
        {"Sec_Fetch_Site": "cross-site"},
    ):
        for method, path in (("GET", "/"), ("GET", "/events"), ("POST", "/stop")):
            assert ask(console, method, path, **headers).status == 403, (headers, path)
    assert not console.stops.acquire(blocking=False)


def test_nothing_else_can_be_asked_for(console):
    for method, path in (("POST", "/arm"), ("GET", "/stop"), ("GET", "/../server.py")):
        assert ask(console, method, path).status == 404, path


def test_a_browser_that_reads_nothing_holds_nothing_up(console):
    with socket.create_connection(("127.0.0.1", console.port)) as deaf:
        deaf.sendall(b"GET /events HTTP/1.1\r\nHost: localhost\r\n\r\n")
        for number in range(200):
            console.screen.show("large", [number, "x" * 100_000, math.nan])
        assert ask(console, "POST", "/stop").status == 200
        first = first_event(console, f"/{console.secret}/events")
    assert first["large"][::2] == [199, None]


def test_without_the_secret_a_reader_gets_the_state_but_no_eeg_and_no_names(console):
    panel = EegPanel(console.screen, Montage(("C3", "C4"), 128.0), "rider1's headset")
    panel.push(Chunk(np.zeros((2, 256)), 0.0))
    console.screen.log("rider1")
    console.report = "rider1"
    for key in ("", f"/{public_id(console.secret)}"):
        assert first_event(console, f"{key}/events").keys() == {"sent_s", "status"}
        assert json.load(ask(console, "GET", f"{key}/state")).keys() == {"sent_s", "status"}
        assert ask(console, "GET", f"{key}/report").status == 403
        assert console.secret.encode() not in ask(console, "GET", f"{key}/").read()
    assert {"raw", "source", "log"} < first_event(console, f"/{console.secret}/events").keys()
    assert ask(console, "GET", f"/{console.secret}/report").read() == b"rider1"


def test_an_action_needs_the_secret_unless_it_is_offered_without(console):
    done = []
    console.add_action("lift", lambda: not done.append("lift"))
    console.add_action("park", lambda: not done.append("park"), needs_secret=False)
    for key in ("", f"/{public_id(console.secret)}"):
        assert ask(console, "POST", f"{key}/lift").status == 403
    assert ask(console, "POST", "/park").status == 200
    assert ask(console, "POST", f"/{console.secret}/lift").status == 200
    assert done == ["park", "lift"]


@pytest.mark.parametrize("key", ["0" * 32, public_id("0" * 32)])
def test_the_stop_of_another_programs_page_is_refused(console, key):
    assert ask(console, "POST", f"/{key}/stop").status == 410
    assert ask(console, "GET", f"/{key}/events").status == 410
    assert not console.stops.acquire(blocking=False)


def test_no_number_of_readers_locks_out_the_stop_or_the_page(console):
    with contextlib.ExitStack() as held:
        for number in range(300):
            reader = held.enter_context(socket.create_connection(("127.0.0.1", console.port)))
            if number % 4 == 0:
                reader.sendall(b"GET /events HTTP/1.1\r\nHost: localhost\r\n\r\n")
        assert ask(console, "POST", "/stop").status == 200
        assert first_event(console, f"/{console.secret}/events")["status"]["armed"]
        assert json.load(ask(console, "GET", "/state"))["status"]["armed"]
        deadline_s = time.monotonic() + 30
        while len(sockets(console)) > 128 + 16 + 1:  # The idle ones, the streams and the listener.
            assert time.monotonic() < deadline_s
            time.sleep(0.05)


def test_a_stop_waits_for_no_other_action(console):
    begun, done = threading.Semaphore(0), threading.Event()
    console.add_action("park", lambda: begun.release() or done.wait(30), needs_secret=False)
    with contextlib.ExitStack() as held:
        held.callback(done.set)
        for _ in range(60):
            parker = held.enter_context(socket.create_connection(("127.0.0.1", console.port)))
            parker.sendall(b"POST /park HTTP/1.1\r\nHost: localhost\r\n\r\n")
            assert begun.acquire(timeout=10)
        assert ask(console, "POST", "/stop").status == 200


@pytest.mark.live
@pytest.mark.parametrize("with_secret", [True, False])
def test_an_old_tab_stops_nothing_and_says_so(console, page, with_secret):
    page.goto(console.url if with_secret else console.url.removesuffix(f"{console.secret}/"))
    page.wait_for_selector("#alert", state="hidden")
    page.click("#to-helper")
    page.wait_for_selector("#helper")
    assert page.is_visible("#helper .lacks-secret") != with_secret
    console.close()
    stops = []
    settings = ConsoleSettings(port=console.port)
    with contextlib.closing(Console(settings, lambda: stops.append(1), secret="0" * 32)):
        page.click("#stop")
        page.wait_for_selector("#alert:has-text('NOT confirmed'):has-text('has ended')")
    assert not stops


@pytest.mark.live
def test_any_page_parks_but_only_one_with_the_secret_offers_to_lift_the_park(console, page):
    def park(parked):
        console.screen.show("status", plain(Status(fault=None, parked=parked)))
        return True

    console.add_action("park", lambda: park(True), needs_secret=False)
    console.add_action("unpark", lambda: park(False))
    page.goto(console.url.removesuffix(f"{console.secret}/"))
    page.click("#park")
    page.wait_for_selector("#park", state="hidden")
    assert not page.is_visible("#unpark")
    page.goto(console.url)
    page.click("#unpark")
    page.wait_for_selector("#park")
    console.screen.show("stage", plain(Stage("Rest")))
    page.wait_for_selector("#park", state="hidden")


@pytest.mark.live
def test_a_page_that_finds_no_free_stream_is_still_kept_up_to_date(console, page):
    with contextlib.ExitStack() as held:
        for _ in range(4):
            held.enter_context(ask(console, "GET", "/events", User_Agent="Mozilla/5.0"))
        page.goto(console.url)
        page.wait_for_selector("#headline:has-text('Armed')")
        console.screen.show("status", plain(Status(fault=Cause(Code.EEG_STALE))))
        page.wait_for_selector("#headline:has-text('Cannot drive')")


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
    console.screen.vouch = lambda *_: None
    panel = EegPanel(console.screen, Montage((markup, "C3"), 128.0), markup)
    panel.push(Chunk(np.zeros((2, 256)), 0.0))
    console.screen.log(markup)
    page.goto(f"{console.url}#helper")
    page.wait_for_selector("#alert", state="hidden")
    for place in ("#source", "#log", "#bad-contacts"):
        assert markup in page.text_content(place)
    console.screen.show("stage", plain(Stage(markup, markup, markup)))
    page.click("#to-rider")
    page.wait_for_selector("#stage-title:has-text('made')")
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
    page.select_option("#sound-kind", "tones")
    tunes = []
    for status, shown in (
        (Status(fault=None), "#headline:has-text('Stopped')"),
        (Status(fault=Cause(Code.EEG_STALE)), "#headline:has-text('Cannot drive')"),
        (Status(True, fault=None, scanning=True), "#headline:has-text('Armed')"),
        (
            Status(True, fault=None, scanning=True, highlight=Command.LEFT),
            "#left:has-text('Blink twice now')",
        ),
    ):
        page.evaluate("notes.length = 0")
        console.screen.show("status", plain(status))
        page.wait_for_selector(shown)
        tunes.append(tuple(page.evaluate("notes")))
    assert len(set(filter(None, tunes))) == 4


@pytest.mark.live
def test_a_page_from_another_port_can_neither_read_nor_stop(console, page, tmp_path):
    listing = partial(SimpleHTTPRequestHandler, directory=tmp_path)
    with HTTPServer(("127.0.0.1", 0), listing) as other:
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
