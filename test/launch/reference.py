"""Writes config/parameters.yaml and the tables of docs/reference/ros.md from the code.

    python -m test.launch.reference

What a topic or a service is for is written by hand, in the last columns of its row, and is kept.
"""

import importlib
import json
import re
import textwrap

from mi_bci_nodes.graph.config import Config
from test.conftest import ROOT

PAGE, PARAMETERS = ROOT / "docs/reference/ros.md", ROOT / "config" / "parameters.yaml"
_HEAD = """\
# Every parameter, at its default. Copy this file, uncomment what you change, and give it as
# params_file:= or --config. A line left in would override the headset's preset.
/**:
  ros__parameters:
"""


def parameter_file():
    config, entries = Config(), []
    for name, declaration in config.declarations().items():
        allowed = declaration.allowed
        comment = declaration.meaning + (f" ({allowed})" if allowed else "")
        lines = textwrap.wrap(comment, 100, initial_indent="    ## ", subsequent_indent="    ## ")
        off = "" if name == "config_version" else "# "
        lines.append(f"    {off}{name}: {json.dumps(config.ros_values()[name])}")
        entries.append("\n".join(lines) + "\n")
    return _HEAD + "\n".join(entries)


def _parameters(_page):
    yield "Parameter", "Default", "Range", "Meaning"
    for name, item in Config().declarations().items():
        yield f"`{name}`", f"`{json.dumps(item.default)}`", item.allowed, item.meaning


def _arguments(_page):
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


def _by_hand(page, name, columns):
    row = re.search(rf"^\| `{re.escape(name)}` \|(.*)\|$", page, re.MULTILINE)
    return [cell.strip() for cell in row[1].split("|")[-columns:]] if row else ["?"] * columns


def _topics(page):
    from mi_bci_nodes.nodes import topics

    yield "Topic", "Type", "QoS", "From", "To", "Carries"
    for topic in vars(topics).values():
        if isinstance(topic, topics.Topic):
            kind = f"{topic.kind.__module__.split('.')[0]}/{topic.kind.__name__}"
            qos = f"{'reliable' if topic.reliable else 'best effort'}, {topic.depth}"
            yield f"`{topic.name}`", f"`{kind}`", qos, *_by_hand(page, topic.name, 3)


def _services(page):
    from mi_bci_nodes.nodes import topics

    yield "Service", "Type", "Of", "Does"
    for constant, name in vars(topics).items():
        if constant.endswith("_SERVICE"):
            yield f"`{name}`", *_by_hand(page, name, 3)


def page():
    text = PAGE.read_text(encoding="utf-8")
    for rows in (_arguments, _topics, _services, _parameters):
        start, end = f"<!-- generated{rows.__name__.replace('_', ' ')} -->\n", "<!-- end -->"
        before, rest = text.split(start)
        old, after = rest.split(end, 1)
        head, *body = rows(old)
        table = "".join(f"| {' | '.join(row)} |\n" for row in (head, ["---"] * len(head), *body))
        text = f"{before}{start}{table}{end}{after}"
    return text


if __name__ == "__main__":
    PARAMETERS.write_text(parameter_file(), encoding="utf-8")
    PAGE.write_text(page(), encoding="utf-8")
