import sys

from mi_bci_nodes.nodes.simulation.gazebo_bridge import main

sys.exit(main())
