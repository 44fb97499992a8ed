"""Writes config/parameters.yaml, and the manual's tables of commands and of ROS, from the code.

    python -m scripts.generate_reference

What a topic or a service is for is written by hand, in the last columns of its row, and is kept.
"""

import importlib
import json
import re
import textwrap
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from mi_bci_nodes.cli.main import COMMANDS, _parser
from mi_bci_nodes.launching.config import Config

Row = Sequence[str]
ROOT = Path(__file__).resolve().parents[1]
PARAMETERS = ROOT / "config/parameters.yaml"
ROS_PAGE, COMMANDS_PAGE = ROOT / "docs/reference/ros.md", ROOT / "docs/reference/commands.md"
_SHARED = {
    "a headset": ("run", "--stream", "--config"),
    "the page": ("run", "--headless", "--console-port"),
    "a simulated person": ("demo", "--seed", "--gestures"),
    "training": ("train", "--events", "--seed"),
    "recordings": ("inspect", "--rate", "--no-sidecars"),
}
"""Options that several commands share: a command that has them, and the first and the last."""
_HEAD = """\
# Every parameter, at its default. Copy this file, uncomment what you change, and give it as
# params_file:= or --config. A line left in would override the headset's preset.
/**:
  ros__parameters:
"""


def parameter_file() -> str:
    config, entries = Config(), []
    for name, declaration in config.declarations().items():
        allowed = declaration.allowed
        comment = declaration.meaning + (f" ({allowed})" if allowed else "")
        lines = textwrap.wrap(comment, 100, initial_indent="    ## ", subsequent_indent="    ## ")
        off = "" if name == "config_version" else "# "
        lines.append(f"    {off}{name}: {json.dumps(config.ros_values()[name])}")
        entries.append("\n".join(lines) + "\n")
    return _HEAD + "\n".join(entries)


def _parameters() -> Iterator[Row]:
    yield "Parameter", "Default", "Range", "Meaning"
    for name, item in Config().declarations().items():
        yield f"`{name}`", f"`{json.dumps(item.default)}`", item.allowed, item.meaning


def _arguments() -> Iterator[Row]:
    yield "Argument", "Launch files", "Default", "Meaning"
    users = {}
    for path in sorted((ROOT / "launch").glob("*.launch.py"), reverse=True):
        text = path.read_text(encoding="utf-8")
        name = re.search(r"return launch_description\((\w+)\)", text)[1]
        module = re.search(rf"from (\S+) import .*\b{name}\b", text)[1]
        for argument in getattr(importlib.import_module(module), name).arguments:
            users.setdefault(argument, []).append(path.name.split(".")[0])
    for item, names in users.items():
        default = f"`{item.default}`" if item.default else item.parameter and f"`{item.parameter}`"
        yield f"`{item.name}`", ", ".join(names), default, item.description


def _by_hand(page: str, name: str, columns: int) -> list[str]:
    row = re.search(rf"^\| `{re.escape(name)}` \|(.*)\|$", page, re.MULTILINE)
    return [cell.strip() for cell in row[1].split("|")[-columns:]] if row else ["?"] * columns


def _topics(page: str) -> Iterator[Row]:
    from mi_bci_nodes.nodes import topics

    yield "Topic", "Type", "QoS", "From", "To", "Carries"
    for topic in vars(topics).values():
        if isinstance(topic, topics.Topic):
            kind = f"{topic.kind.__module__.split('.')[0]}/{topic.kind.__name__}"
            qos = f"{'reliable' if topic.reliable else 'best effort'}, {topic.depth}"
            yield f"`{topic.name}`", f"`{kind}`", qos, *_by_hand(page, topic.name, 3)


def _services(page: str) -> Iterator[Row]:
    from mi_bci_nodes.nodes import topics

    yield "Service", "Type", "Of", "Does"
    for constant, name in vars(topics).items():
        if constant.endswith("_SERVICE"):
            yield f"`{name}`", *_by_hand(page, name, 3)


def _options(command: str) -> Iterator[Row]:
    """argparse has no public way to list a parser's options."""
    for action in _parser(command)._actions[-1].choices[command]._actions:
        if action.dest in {"help", "json"}:
            continue
        value = "" if action.nargs == 0 else action.metavar or action.dest.upper()
        value = {"?": f"[{value}]", "+": f"{value}…", "*": f"{value}…"}.get(action.nargs, value)
        usage = f"{', '.join(action.option_strings)} {value}".strip()
        meaning = action.help % vars(action)
        choices = [f"`{choice}`" for choice in action.choices or ()]
        if not all(choice.strip("`") in meaning for choice in choices):
            meaning = f"{meaning.rstrip('.')}. One of {', '.join(choices)}"
        yield f"`{usage}`", meaning


def _table(rows: Iterable[Row]) -> str:
    head, *body = rows
    return "".join(f"| {' | '.join(row)} |\n" for row in (head, ["---"] * len(head), *body))


def _filled(page: str, blocks: dict[str, str]) -> str:
    for name, block in blocks.items():
        start, end = f"<!-- generated {name} -->\n", "<!-- end -->"
        if start not in page:
            raise SystemExit(f"Add a section to the page that holds {start.strip()} and {end}.")
        before, rest = page.split(start)
        page = f"{before}{start}\n{block}\n{end}{rest.split(end, 1)[1]}"
    return page


def ros_page() -> str:
    page = ROS_PAGE.read_text(encoding="utf-8")
    tables = {
        "arguments": _arguments(),
        "topics": _topics(page),
        "services": _services(page),
        "parameters": _parameters(),
    }
    return _filled(page, {name: _table(rows) for name, rows in tables.items()})


def _shared(command: str, first: str, last: str) -> list[Row]:
    rows = list(_options(command))
    names = [usage.strip("`").split()[0] for usage, _ in rows]
    return rows[names.index(first) : names.index(last) + 1]


def commands_page() -> str:
    """Shared options stand once, and each command that has them links there."""
    head = ("Argument", "Meaning")
    groups = {subject: _shared(*span) for subject, span in _SHARED.items()}
    blocks = {f"for {subject}": _table([head, *rows]) for subject, rows in groups.items()}
    for name, summary in COMMANDS.items():
        own, links = list(_options(name)), []
        for subject, rows in groups.items():
            if set(rows) <= set(own):
                own = [row for row in own if row not in rows]
                links.append(f"[{subject}](#options-for-{subject.replace(' ', '-')})")
        also = f"\nShared options: {', '.join(links)}." if links else ""
        blocks[name] = f"{summary}{also}\n" + (f"\n{_table([head, *own])}" if own else "")
    return _filled(COMMANDS_PAGE.read_text(encoding="utf-8"), blocks)


if __name__ == "__main__":
    PARAMETERS.write_text(parameter_file(), encoding="utf-8")
    ROS_PAGE.write_text(ros_page(), encoding="utf-8")
    COMMANDS_PAGE.write_text(commands_page(), encoding="utf-8")
