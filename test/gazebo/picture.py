"""Draws docs/images/chair.png from the URDF, by casting rays: python -m test.gazebo.picture"""

from pathlib import Path
from xml.etree import ElementTree

import numpy as np
from PIL import Image

from mi_bci_nodes.drive.chair import Chair
from mi_bci_nodes.graph.description import chair_urdf
from test.gazebo.solids import numbers, solids

PIXELS_A_METRE = 560
LIGHT = np.array([0.5, 0.35, 0.8])
ROUND_AXES = {"box": [], "cylinder": [0, 1], "sphere": [0, 1, 2]}


def hit(solid, starts, direction):
    """How far each ray goes, and the normal where it ends. In its own units a solid spans ±1."""
    start = (starts - solid.centre) @ solid.rotation / solid.half_size
    way = direction @ solid.rotation / solid.half_size + 1e-9
    entries, exits = np.sort([(-1 - start) / way, (1 - start) / way], axis=0)
    enter, leave = entries.max(axis=1), exits.min(axis=1)
    normal = -np.eye(3)[entries.argmax(axis=1)] * np.sign(way)
    if ROUND_AXES[solid.kind]:
        mask = np.isin([0, 1, 2], ROUND_AXES[solid.kind])
        a, b, c = (way * mask) @ way, start @ (way * mask), start**2 @ mask - 1
        root = np.sqrt(np.maximum(b * b - a * c, 0))
        curved = (-b - root) / a > enter
        enter, leave = np.maximum(enter, (-b - root) / a), np.minimum(leave, (-b + root) / a)
        normal[curved] = ((start + enter[:, None] * way) * mask)[curved]
    return np.where(enter < leave, enter, np.inf), normal @ solid.rotation.T


def view(robot, azimuth_deg, elevation_deg):
    azimuth, elevation = np.radians([azimuth_deg, elevation_deg])
    eye = np.array([np.cos(azimuth), np.sin(azimuth), np.tan(elevation)]) * np.cos(elevation)
    right = np.array([-np.sin(azimuth), np.cos(azimuth), 0])
    step = 1 / PIXELS_A_METRE
    ups, rights = np.mgrid[0.78:-0.82:-step, -0.62:0.62:step]
    starts = np.outer(rights, right) + np.outer(ups, np.cross(eye, right)) + [0.06, 0, 0.62]
    colours = {one.get("name"): numbers(one[0], "rgba")[:3] for one in robot.findall("material")}
    depth, image = np.full(len(starts), np.inf), np.ones((len(starts), 3))
    for solid in solids(robot, "visual"):
        radius = np.linalg.norm(solid.half_size)
        near = np.flatnonzero(np.linalg.norm(np.cross(starts - solid.centre, eye), axis=1) < radius)
        distance, normal = hit(solid, starts[near], -eye)
        front = distance < depth[near]
        depth[near[front]] = distance[front]
        image[near[front]] = np.outer(0.7 + 0.45 * normal[front] @ LIGHT, colours[solid.material])
    return image.reshape(*ups.shape, 3)


if __name__ == "__main__":
    chair = ElementTree.fromstring(chair_urdf(Chair()))
    views = np.hstack([view(chair, *angles) for angles in ((35, 18), (90, 0.01), (140, 18))])
    picture = Image.fromarray((views.clip(0, 1) * 255).astype(np.uint8)).reduce(2)
    picture.save(Path(__file__).parents[2] / "docs/images/chair.png", optimize=True)
