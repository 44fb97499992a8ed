import pytest

from mi_bci_nodes.launching.config import Config, read_config
from mi_bci_nodes.validation.errors import InputError

PLAIN = "drive:\n  speed_mps: 0.5\n  turn_deg: 045\nstream:\n  name: Kopfhörer\n"
WANTED = Config().updated(
    {"drive.speed_mps": 0.5, "drive.turn_deg": 45, "stream.name": "Kopfhörer"}
)
WRAPPED = "/**:\n  ros__parameters:\n" + "".join(f"    {line}\n" for line in PLAIN.splitlines())


def read(tmp_path, content):
    path = tmp_path / "my.yaml"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_config(path)


@pytest.mark.parametrize(
    "content",
    [
        PLAIN,
        WRAPPED,
        PLAIN.encode("utf-8-sig"),
        PLAIN.encode("utf-16"),
        PLAIN.encode("cp1252"),
        PLAIN.replace("ö", "o\u0308"),
        PLAIN.replace("\n", " \t\r\n"),
        PLAIN.replace("  ", "\u00a0\u00a0"),
        PLAIN.replace("0.5", "5e-1"),
        PLAIN + "guard:\n  # margin_m: 0.1\n",
    ],
)
def test_a_file_as_people_save_it_gives_the_same_parameters(tmp_path, content):
    assert read(tmp_path, content) == WANTED


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("drive: {speed: 1}", "no parameter drive.speed. Did you mean drive.speed_mps"),
        ("speed_mps: 1", "Did you mean drive.speed_mps"),
        ("drive: {speed_mps: 3}", "drive.speed_mps is 3, but must be a number from 0.05 to 1 m/s"),
        ("drive: {speed_mps: .nan}", "drive.speed_mps is nan"),
        ("drive: {speed_mps: true}", "drive.speed_mps is True"),
        ("drive:\n  speed_mps: 0,5", "drive.speed_mps is '0,5'"),
        ("drive:\n  speed_mps:", "drive.speed_mps is blank"),
        ("drive:\n  idle_s: 0:30", "drive.idle_s is '0:30'"),
        ("drive:\n\tspeed_mps: 1", "line 2.*not tabs"),
        (PLAIN + "drive:\n  turn_s: 2", "line 6: drive is given twice"),
        (PLAIN + "drive.speed_mps: 1", "drive.speed_mps is given twice"),
        (b"model: \x81", "not text in UTF-8"),
        ("supervisor:\n  ros__parameters: {model: a}", "All nodes share"),
        ("config_version: 2", r"config_version is 2, but must be 1\."),
        ("", "is empty"),
        ("- a", "must hold `name: value` lines"),
        ("a: &a {a: *a}", r"the alias \*a contains itself"),
    ],
)
def test_a_mistake_is_refused_with_its_cause(tmp_path, content, cause):
    with pytest.raises(InputError, match=rf"my\.yaml.*{cause}"):
        read(tmp_path, content)


def test_a_whole_number_is_accepted_for_a_float(tmp_path):
    assert repr(read(tmp_path, "drive: {speed_mps: 1}").drive.speed_mps) == "1.0"


def test_a_choice_in_any_case_and_a_number_or_truth_value_in_quotes_are_accepted(tmp_path):
    config = read(tmp_path, "stream: {board: CYTON, wait_s: '2.5', allow_played: 'False'}")
    assert config == Config().updated({"stream.board": "cyton", "stream.wait_s": 2.5})


def test_what_is_written_reads_back(tmp_path):
    config = WANTED.updated({"stream.labels": ["F8", "1"], "stream.source_id": "007"})
    config.write(tmp_path / "out.yaml")
    assert read_config(tmp_path / "out.yaml") == config
