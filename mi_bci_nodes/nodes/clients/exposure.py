"""For `doctor`: makes a node as the others are made, and prints where it listens, as JSON."""

import json

from mi_bci_nodes.launching.domain import private_domain
from mi_bci_nodes.nodes.clients.client_node import client_node
from mi_bci_nodes.nodes.support.middleware import middleware_environment
from mi_bci_nodes.system.network import CYCLONE_URI, exposed_addresses
from mi_bci_nodes.validation.errors import InputError


def main() -> None:
    try:
        with private_domain() as domain, client_node("doctor", domain):
            cyclone = middleware_environment().get(CYCLONE_URI)
            print(json.dumps({"exposed": exposed_addresses(), "cyclone": cyclone}))
    except InputError as error:
        print(json.dumps({"refusal": str(error)}))


if __name__ == "__main__":
    main()
