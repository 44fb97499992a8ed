"""The chair's URDF, with the same dimensions as the driver and the guard use."""

from dataclasses import asdict

import xacro

from mi_bci_nodes.drive.chair import Chair
from mi_bci_nodes.resources import share_path


def chair_urdf(chair: Chair) -> str:
    mappings = {name: str(value) for name, value in asdict(chair).items()}
    document = xacro.process_file(str(share_path("urdf", "chair.urdf.xacro")), mappings=mappings)
    return str(document.toxml())
