import json
import random
import re
import shutil
from itertools import permutations
from pathlib import Path

import pytest
from scipy.stats import fisher_exact

from mi_bci_nodes.therapy.record.trial import Trial
from mi_bci_nodes.therapy.reporting.outcomes import contingency, figures
from mi_bci_nodes.therapy.reporting.report import write_reports
from mi_bci_nodes.validation.errors import InputError
from testbed.therapy_logs import write_log

from .reading import Report, rows

CLASSES = ("left", "right", "rest")
SIX_HITS = [("left", "left"), ("right", "right")] * 3
RELEASED = Path(__file__).with_name("released")
"""A session as each earlier release logged it, and the spreadsheets that it made of that."""


def trial(label, answer):
    return Trial(1, 1, f"{label}_hand", label, 0.65, answer=answer)


def test_a_decoder_that_always_says_left_is_no_better_than_chance():
    one = figures([trial("left", "left")] * 12 + [trial("rest", "left")] * 8)
    assert (one.share, one.chance, one.p_value) == (1, 1, 1)


@pytest.mark.parametrize("seed", range(8))
def test_the_p_value_is_the_share_of_all_shuffles_that_score_as_well(seed):
    dice, labels = random.Random(seed), ["left", "right", "rest"] * 2 + ["left"]
    answers = [one if dice.random() < 0.6 else dice.choice(CLASSES) for one in labels]

    def hits(order):
        return sum(a == b != "rest" for a, b in zip(labels, order, strict=True))

    scores = [hits(order) for order in permutations(answers)]
    result = figures(list(map(trial, labels, answers)))
    assert result.p_value == pytest.approx(sum(one >= hits(answers) for one in scores) / 5040)
    assert result.chance == pytest.approx(sum(scores) / 5040 / 5)


def test_hits_on_cued_trials_are_tested_against_moves_on_rest_trials():
    cued = [trial("left", "left")] * 41 + [trial("left", "right")] * 19
    rest = [trial("rest", "left")] * 7 + [trial("rest", "right")] + [trial("rest", "rest")] * 10
    result = contingency(cued + rest)
    assert (result.hits, result.cued, result.false_moves, result.rest) == (41, 60, 7, 18)
    assert result.p_value == pytest.approx(fisher_exact([[41, 19], [7, 11]], "greater").pvalue)
    assert contingency(cued) is None


@pytest.mark.parametrize(
    ("at_rest", "verdict"), [("rest", "followed this"), ("left", "from chance")]
)
def test_the_report_says_whether_the_device_followed_imagery_or_chance(tmp_path, at_rest, verdict):
    write_log(tmp_path, [("left", "left"), ("rest", at_rest)] * 6)
    assert verdict in Report(write_reports(tmp_path)[0]).text.partition("Imagery or chance")[2]


@pytest.mark.parametrize("version", [1, 2])
def test_the_log_of_an_earlier_release_opens_whole(tmp_path, version):
    folder = RELEASED / f"version_{version}"
    shutil.copytree(folder / "session-0001", tmp_path / "session-0001")
    write_reports(tmp_path)
    for name in ("trials.csv", "summary.csv"):
        for then, now in zip(rows(folder / name), rows(tmp_path / name), strict=True):
            assert list(now)[: len(then)] == list(then)
            if p_value := then.pop("p_value", ""):  # It came from 9,999 shuffles.
                assert float(now["p_value"]) == pytest.approx(float(p_value), abs=0.01)
            assert then.items() <= now.items()
    report = Report(tmp_path / "session-0001" / "report.html")
    halts = [row["halt"] for row in rows(folder / "trials.csv") if row["halt"]]
    assert [row["Cause"] for row in report.table("Halts")] == halts
    assert all(words in report.text for words in ("p07", "Slept badly; café", "This log is older"))
    assert ("ended early, after 5 of 6" in report.text) == (version == 2)
    assert ("Left hand 35.0° 1 This log does not say how" in report.text) == (version == 2)
    assert ("does not hold the motion" in report.text) == (version == 1)


def test_every_session_has_its_own_report_and_its_own_point_in_the_trend(tmp_path):
    hours = ("09:00", "11:30", "16:45")
    folders = [write_log(tmp_path, SIX_HITS, f"2030-03-01T{hour}:00") for hour in hours]
    everything = Report(write_reports(tmp_path)[0])
    assert (
        everything.html.partition("Time to detection, s</b>")[2]
        .partition("</figure>")[0]
        .count("<circle")
        == 3
    )
    for folder, hour in zip(folders, hours, strict=True):
        own = Report(folder / "report.html")
        assert "Therapy report: p07" in own.text
        assert f"2030-03-01 {hour}" in own.text
        assert f'href="{folder.name}/report.html"' in everything.html
    for report, place in ((own, folder), (everything, tmp_path)):
        links = re.findall(r'href="([^"#]+)', report.html)
        assert any(link.endswith("trials.csv") for link in links)
        assert all((place / link).is_file() for link in links)


def test_names_and_notes_stay_text(tmp_path):
    name, notes = '=HYPERLINK("x")<script>$\\x$', ' +1, "Zoë";\n@A1 <img src=x>{{ 7 * 7 }}'
    write_log(tmp_path, SIX_HITS)
    write_log(tmp_path, SIX_HITS, "2030-03-08T10:00:00", name, notes, "-<i>")
    html = write_reports(tmp_path)[0].read_text(encoding="utf-8")
    assert not any(markup in html for markup in ("<script", "<img src=x", "<i>"))
    assert all(text in html for text in ("&lt;script&gt;", "Zoë", "7 * 7", "several names"))
    for file, count in (("trials.csv", 12), ("summary.csv", 4)):
        table = rows(tmp_path / file)
        last = table[-1]
        assert (last["name"], last["notes"], last["plan"]) == ("'" + name, "'" + notes, "'-<i>")
        assert (len(table), last["mu_percent_C3"]) == (count, "-40.0")


def test_a_cut_or_damaged_log_loses_no_other_trial(tmp_path):
    cut, damaged, newer = (write_log(tmp_path, SIX_HITS) / "trials.jsonl" for _ in range(3))
    cut.write_bytes(cut.read_bytes()[:-10])
    damaged.write_text(damaged.read_text().replace("-40.0", '"low"'))
    newer.write_text(json.dumps({"therapy_log_version": 4}))
    _, complaints = write_reports(tmp_path)
    assert len(rows(tmp_path / "trials.csv")) == 6
    assert "session-0002/trials.jsonl is damaged" in complaints[0]
    assert "format 4" in complaints[1]


def test_a_session_in_which_nothing_was_done_makes_no_report(tmp_path):
    write_log(tmp_path, [])
    (tmp_path / "session-0002").mkdir()  # As after a Ctrl-C just as it began.
    with pytest.raises(InputError, match=r"no session to report in [^ ]*$"):
        write_reports(tmp_path)


_HARD_TO_READ = """() => [...document.querySelectorAll("td, p, svg text")].filter((one) => {
    const { right, width, height } = one.getBoundingClientRect();
    const isSqueezed = one.matches("td") && one.textContent.length > 12 && width < 120;
    return one.checkVisibility() && (right > innerWidth || height < 11 || isSqueezed);
}).map((one) => one.outerHTML)"""


def test_the_report_reads_on_a_phone(tmp_path, request):
    for _ in range(30):
        write_log(tmp_path, [*SIX_HITS, ("rest", "rest")], notes="Slept badly, and came late.")
    shutil.copytree(RELEASED / "version_2" / "session-0001", tmp_path / "session-0031")
    browser = request.getfixturevalue("page")
    browser.set_viewport_size({"width": 320, "height": 640})
    browser.goto(write_reports(tmp_path)[0].as_uri())
    assert browser.evaluate("document.documentElement.scrollWidth") <= 320
    assert not browser.evaluate(_HARD_TO_READ)
