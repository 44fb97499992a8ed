"""tf's topics. They are absent where `tf2_msgs` is, as in the ROS wheels."""

from typing import Any

from mi_bci_nodes.motors.transforms import TransformTree
from mi_bci_nodes.nodes.topics import Topic

try:
    from tf2_msgs.msg import TFMessage
except ImportError:
    TFMessage = None

TF = Topic("/tf", TFMessage, depth=100)
TF_STATIC = Topic("/tf_static", TFMessage, depth=100, latched=True)


def add_transforms(tree: TransformTree, message: Any) -> None:
    for link in message.transforms:
        at, turn = link.transform.translation, link.transform.rotation
        pose = at.x, at.y, at.z, turn.x, turn.y, turn.z, turn.w
        tree.add(link.header.frame_id, link.child_frame_id, pose)
