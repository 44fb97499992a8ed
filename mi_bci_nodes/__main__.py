"""`python -m mi_bci_nodes` is `mi-bci`."""

import sys

from mi_bci_nodes.cli.main import main

sys.exit(main())
