import pytest

from mi_bci_nodes.validation.errors import InputError
from mi_bci_nodes.validation.schema import check_version
from mi_bci_nodes.validation.yaml_file import read_yaml


def doubling(link):
    """Forty values, each made of the one before, twice."""
    lines = (f"a{n}: &a{n} {link.replace('X', f'*a{n - 1}')}\n" for n in range(1, 40))
    return "a0: &a0 {x: 1}\n" + "".join(lines)


REFUSED = {
    "lists": (doubling("[X, X]"), "aliases expand to over 20000"),
    "merges": (doubling("{<<: [X, X]}"), "aliases expand"),
    "chain": (doubling("[X]"), "nested more than 32"),
    "loop": ("a: &a [1, *a]", r"\*a contains itself"),
    "brackets": ("a: " + "[" * 100_000, "nested more than 32"),
    "dashes": ("a:\n" + "- " * 100_000, "nested more than 32"),
    "blanks": ("a: b" + "  " * 200_000 + "c", "400002 characters long"),
    "digits": ("a: " + "1" * 200_000 + "x", "characters long"),
    "list as key": ("? [a]\n: 1", "where a name should"),
    "wrong tag": ("a: !!bool maybe", "not a valid !!bool"),
    "wrong date": ("a: !!timestamp x", "not a valid !!timestamp"),
    "control codes": ('"\\e[2J": 1\n"\\e[2J": 2', r"\\x1b\[2J is given twice"),
}


@pytest.mark.parametrize(("text", "cause"), REFUSED.values(), ids=REFUSED)
def test_yaml_without_bounds_or_sense_is_refused_briefly(tmp_path, text, cause):
    (tmp_path / "a.yaml").write_text(text)
    with pytest.raises(InputError, match=rf"line \d+: .*{cause}") as refusal:
        read_yaml(tmp_path / "a.yaml")
    assert len(str(refusal.value)) < len(str(tmp_path)) + 120


def test_aliases_in_ordinary_use_are_expanded(tmp_path):
    (tmp_path / "a.yaml").write_text("a: &chair {size: [1, 2]}\nb: {<<: *chair, at: 3}\n")
    assert read_yaml(tmp_path / "a.yaml")["b"] == {"size": [1, 2], "at": 3}


@pytest.mark.parametrize("found", [10**2000, "9" * 5000], ids=["number", "text"])
def test_an_endless_version_is_refused_in_one_short_line(found):
    with pytest.raises(InputError, match=r"^plan_version is .{,100}$"):
        check_version({"plan_version": found}, "plan_version", 1)
