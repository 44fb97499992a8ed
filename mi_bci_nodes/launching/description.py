"""The URDFs. The chair's has the same dimensions as the driver and the guard use."""

from dataclasses import asdict

import xacro

from mi_bci_nodes.motors.chair import Chair
from mi_bci_nodes.system.resources import share_path


def chair_urdf(chair: Chair) -> str:
    mappings = {name: str(value) for name, value in asdict(chair).items()}
    mappings["drop_sensors"] = str(
        [
            [one.name, one.place.real, one.place.imag, one.height_m, one.pitch_rad, one.yaw_rad]
            for one in chair.mounted_drop_sensors()
        ]
    )
    document = xacro.process_file(str(share_path("urdf", "chair.urdf.xacro")), mappings=mappings)
    return str(document.toxml())


def orthosis_urdf() -> str:
    return str(xacro.process_file(str(share_path("urdf", "orthosis.urdf.xacro"))).toxml())
