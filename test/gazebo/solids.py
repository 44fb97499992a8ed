"""The primitives of the chair's URDF, in base_link. Every link hangs directly from that one."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial.transform import Rotation


@dataclass(frozen=True)
class Solid:
    kind: str
    centre: np.ndarray
    rotation: np.ndarray
    half_size: np.ndarray
    material: str

    def bounds(self):
        reach = abs(self.rotation) @ self.half_size
        return self.centre - reach, self.centre + reach


def numbers(element, name):
    return np.array(("0 0 0" if element is None else element.get(name, "0 0 0")).split(), float)


def link_origins(robot):
    return {
        joint.find("child").get("link"): numbers(joint.find("origin"), "xyz")
        for joint in robot.findall("joint")
    }


def solids(robot, role):
    """`role` is visual or collision."""
    origins = link_origins(robot)
    for link in robot.findall("link"):
        for part in link.findall(role):
            shape, origin, material = (
                part.find("geometry/*"),
                part.find("origin"),
                part.find("material"),
            )
            radius = float(shape.get("radius", 0))
            rounded = np.array([radius, radius, float(shape.get("length", 2 * radius)) / 2])
            yield Solid(
                shape.tag,
                origins[link.get("name")] + numbers(origin, "xyz"),
                Rotation.from_euler("xyz", numbers(origin, "rpy")).as_matrix(),
                numbers(shape, "size") / 2 if shape.tag == "box" else rounded,
                "" if material is None else material.get("name"),
            )
