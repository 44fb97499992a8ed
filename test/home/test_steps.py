"""The home page's own steps, and who may ask for what."""

import http.client
import json
import time
from urllib.parse import urljoin, urlsplit

import pytest

from mi_bci_nodes.eeg.inlet import Inlet
from mi_bci_nodes.eeg.settings import StreamSettings
from mi_bci_nodes.home.guide import STEPS
from mi_bci_nodes.home.people import everyone
from mi_bci_nodes.practice.results import PracticeResult, keep_result
from mi_bci_nodes.therapy.reporting.report import write_reports
from testbed.live.headset import noise_headset
from testbed.processes import survivors
from testbed.therapy_logs import write_log

from ..console import inspection
from .people import calibrated

pytestmark = pytest.mark.live

ACTIONS = (
    *(f"{verb}_person" for verb in ("add", "choose", "rename", "export", "remove")),
    *("import", "use_calibration", "choose_headset", "go", "begin", "finish", "change_plan"),
)


def ask(url, form=None, **headers):
    """A POST if there is a form."""
    address = urlsplit(url)
    connection = http.client.HTTPConnection(address.netloc, timeout=60)
    body = form if form is None or isinstance(form, bytes) else json.dumps(form)
    connection.request(
        "GET" if form is None else "POST", url.partition(address.netloc)[2], body, headers
    )
    with connection.getresponse() as answer:
        return answer.status, answer.read().decode()


def test_without_the_secret_or_from_another_site_nothing_is_begun_or_read(open_home):
    person = calibrated("Private Name")
    person.profile.latest().report_path.write_text("Private Name")
    form = {"name": "Another", "step": "practice", "key": person.key}
    with open_home() as home:
        for action in (*ACTIONS, "unpark", "start", "skip_lesson", "view", "arm"):
            assert ask(home.public_url + action, form)[0] == 403
        for action in (*ACTIONS, "stop", "park"):
            assert ask(home.url + action, form, Origin="http://other.example")[0] == 403
        assert ask(home.url + "state", Host="other.example")[0] == 403
        assert json.loads(ask(home.public_url + "state")[1]).keys() == {"sent_s", "activity"}
        report = json.loads(ask(home.url + "state")[1])["home"]["sessions"][0]["report"]
        assert ask(home.public_url + report)[0] == 403
        assert ask(home.url + report) == (200, "Private Name")
        for other in ("choices.json", "../../home.json", "therapy/../choices.json"):
            assert ask(home.url + report.partition("calibrations")[0] + other)[0] == 404
        assert ask(f"{home.public_url}export?key={person.key}")[0] == 403
        assert ask(home.url + "stop", {})[0] != 200  # Nothing runs, so it was meant for another.
        assert not home.children()
    assert [one.name for one in everyone()] == ["Private Name"]


def test_a_wrong_request_is_refused_and_the_page_stays_up(open_home):
    calibrated("Rider 1", must_not_drive="The clench cannot be told from rest.")
    with open_home() as home:
        for action, form, cause in (
            ("add_person", {"name": " \t"}, "Type a name"),
            ("add_person", {"name": "rider 1"}, "already in the list"),
            ("choose_person", {"key": "../rider-1"}, "no longer there"),
            ("remove_person", {"key": "rider-1", "id": "an earlier one's"}, "no longer there"),
            ("use_calibration", {"name": "../other"}, "no longer there"),
            ("choose_headset", {"key": ["simulated"]}, "no longer there"),
            ("begin", {"step": "practice", "world": "../course"}, "no longer there"),
            ("begin", {"step": "drive"}, "Calibrate again"),
            ("begin", {"step": "therapy", "plan": "hands"}, "Calibrate again"),
        ):
            status, refusal = ask(home.url + action, form)
            assert (status, cause in refusal) == (409, True), refusal
        status, refusal = ask(home.url + "import", b"", **{"Content-Length": str(2**40)})
        assert (status, "holds too much" in refusal) == (409, True)
        for body in (b"[1]", b"\xff", b"{"):
            assert ask(home.url + "go", body)[0] == 400
        assert ask(home.url + "go", {"step": "past"})[0] == 200
        assert not home.children()


def test_a_name_stays_text_and_is_remembered_by_keyboard_alone(page, open_home, tmp_path):
    name = "../../<img src=x id=made>"

    def press(selector):
        page.wait_for_selector(selector)
        for _ in range(30):
            if page.locator(f"{selector}:focus").count():
                return page.keyboard.press("Enter")
            page.keyboard.press("Tab")
        raise AssertionError(f"Tab does not reach {selector}")

    with noise_headset(["F8", "FC4", "C3", "C4"], name="<b id=made>../cap"), open_home() as home:
        page.goto(home.url)
        page.wait_for_selector("#step-title:focus")
        page.keyboard.press("Tab")
        page.keyboard.type(name)
        page.keyboard.press("Enter")
        press(".card:has-text('<b id=made>../cap'):has-text('4 electrodes')")
        page.wait_for_selector("#headline:text-is('The headset sits well')")
        assert page.text_content("#whose") == name
        assert page.locator("#made").count() == 0
        press("#finish")
        page.wait_for_selector("#step-title:text-is('Calibrate'):focus")
    with open_home() as home:
        page.goto(home.url)
        assert page.text_content(".card.primary b") == name
        press(".card.primary")
        page.wait_for_selector(".primary:text-is('Check the fit')")
        assert page.locator("#made").count() == 0
    stored = {str(path.relative_to(tmp_path / "data")) for path in tmp_path.rglob("*.json")}
    assert stored == {
        "mi_bci_nodes/home.json",
        "mi_bci_nodes/profiles/img-src-x-id-made/choices.json",
    }


def test_with_no_headset_found_it_says_how_to_reach_one_on_another_computer(page, open_home):
    calibrated("Person 1")
    with open_home() as home:
        page.goto(home.url)
        page.click("#go-headset")
        page.wait_for_selector("p:has-text('MI_BCI_ALLOW_LSL=1')")


def test_each_therapy_report_keeps_its_address_and_no_edit_of_a_plan_is_lost(page, open_home):
    other, patient = calibrated("Other"), calibrated("Zoë", has_model=True)
    folder = patient.profile.folder / "therapy"
    write_log(folder, [("left", "left")], "2030-03-01T09:00:00", "Zoë")
    write_reports(folder)
    cut = write_log(folder, [("left", "left")] * 2, "2030-03-01T11:00:00", "Zoë") / "trials.jsonl"
    cut.write_bytes(cut.read_bytes()[:-10])
    with open_home() as home:
        page.goto(home.url)
        page.click("#go-therapy")
        page.wait_for_selector(".session:has-text('cut off')")
        with page.expect_popup() as opened:
            page.click("text=Open the therapy report")
        report = opened.value
        assert "2030-03-01 11:00" in report.text_content("body")
        with report.expect_download() as download:
            report.click("nav a:text-is('Trials')")
        assert download.value.path().read_bytes() == (folder / "trials.csv").read_bytes()
        assert page.request.get(urljoin(home.url, page.get_attribute("#spreadsheet", "href"))).ok

        page.click("#edit-plan")
        page.get_by_label("Threshold").fill("0.55")
        for leave in (
            lambda: page.select_option("#plan", "left_hand"),
            lambda: page.click("#go-past"),
        ):
            leave()
            page.wait_for_selector("#notice:has-text('not saved')")
            assert page.input_value("#plan") == "hands"
        page.click("#save-plan")
        page.wait_for_selector("#reset-plan")
        assert "threshold: 0.55" in (patient.profile.folder / "plans" / "hands.yaml").read_text()
        page.get_by_label("Rounds", exact=True).fill("2")
        page.click("#discard")
        page.click("#go-person")
        page.click(f"#person-{other.key}")
        page.wait_for_selector("#whose:text-is('Other')")
        report.reload()
        assert report.text_content("h1") == "Therapy report: Zoë"


def test_every_step_fits_every_screen(page, open_home, tmp_path, checked_chair):
    calibrated("Person 2")
    person = calibrated("Person 1", has_model=True)
    keep_result(PracticeResult("lessons", 83, 0, 1, 7, 7), person.profile.folder)
    (tmp_path / "ports.yaml").write_text("{driver: {port: board}, rehab: {port: servos}}")
    faults = []
    with (
        noise_headset(["F8", "FC4", "C3", "C4"], name="EEG cap"),
        open_home("--config", tmp_path / "ports.yaml") as home,
    ):
        page.goto(home.url)
        for step in STEPS:
            page.click(f"#go-{step}")
            page.wait_for_selector(f"#go-{step}[aria-current]")
            if step == "headset":
                page.wait_for_selector(".card:has-text('EEG cap')")
            if step == "therapy":
                page.click("#edit-plan")
            assert page.locator(".primary:visible").count() == (step != "past")
            faults += inspection.faults(page, f"home-{step}", moves=False)
        page.goto(home.public_url)
        page.wait_for_selector("#step-title:has-text('Nothing is running')")
        faults += inspection.faults(page, "home-locked", moves=False)
    assert not faults, "\n".join(faults)


@pytest.mark.usefixtures("ros")
def test_a_refusal_comes_as_its_cause_and_nothing_outlives_a_killed_page(open_home, tmp_path):
    from testbed.live.rig import within

    def failure(form):
        assert ask(home.url + "begin", form)[0] == 200
        while (state := json.loads(ask(home.url + "state")[1]))["activity"]["kind"]:
            time.sleep(0.1)
        return state["home"]["failure"]

    (tmp_path / "mine.yaml").write_text("driver: {port: board}")
    with noise_headset(["F8", "FC4"]) as headset, open_home("--config", "mine.yaml") as home:
        ask(home.url + "choose_person", {"key": calibrated("Rider", headset.name).key})
        assert failure({"step": "drive", "port": "configured"})["code"] == "undescribed"
        elsewhere = Inlet(StreamSettings(name=headset.name), simulation=True)
        assert failure({"step": "practice"})["code"] == "headset_in_use"
        del elsewhere
        assert "This chair has not been described" in home.output
        assert not home.children()
        assert ask(home.url + "begin", {"step": "practice"})[0] == 200
        home.wait_for("Gesture check")
        assert within(30, lambda: ask(home.url + "stop", {})[0] == 200)
        children = home.children()
        home.process.kill()
        home.process.wait()
        assert not survivors(children)
