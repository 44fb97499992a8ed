"""Fills in the reports' templates. Whatever goes in is text, unless it is marked as markup."""

import html
import re

from jinja2 import ChoiceLoader, Environment, PackageLoader, StrictUndefined, Template

from mi_bci_nodes.reporting.policy import POLICY


def templates(package: str) -> Environment:
    """Those in the package's `templates`, which may extend this one's `page.html`."""
    environment = Environment(
        loader=ChoiceLoader([PackageLoader(package), PackageLoader(__package__ or "")]),
        autoescape=True,
        auto_reload=False,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals["policy"] = POLICY
    return environment


def render(template: Template, **values: object) -> str:
    """A file name that is not valid UTF-8 must not make the page impossible to save."""
    return template.render(values).encode(errors="replace").decode()


def with_owner(page: str, owner: str) -> str:
    """A finished page, whose title begins with whose it is, in place of any earlier owner."""
    named = f"{html.escape(owner)} · "
    return re.sub(r"(<title>|<h1>)([^<]* · )?", lambda found: found[1] + named, page)
