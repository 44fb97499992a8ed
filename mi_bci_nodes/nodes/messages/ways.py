"""The ways as markers, for RViz."""

from geometry_msgs.msg import Point, Vector3
from std_msgs.msg import ColorRGBA, Header
from visualization_msgs.msg import Marker, MarkerArray

from mi_bci_nodes.steering.ways.way import ShownWays

_OFFERED = ColorRGBA(r=0.6, g=0.6, b=0.6, a=1.0)
_LIT = ColorRGBA(r=1.0, g=0.8, b=0.0, a=1.0)
_TAKEN = ColorRGBA(r=0.1, g=0.8, b=0.3, a=1.0)


def from_ways(ways: ShownWays, frame: str) -> MarkerArray:
    coloured = [(way, _LIT if n == ways.lit else _OFFERED) for n, way in enumerate(ways.offered)]
    coloured += [(way, _TAKEN) for way in ways.taken]
    lines = [
        Marker(
            header=Header(frame_id=frame),
            ns=f"{way.kind.value}, {way.direction.value}",
            id=number,
            type=Marker.LINE_STRIP,
            scale=Vector3(x=0.08),
            color=colour,
            points=[Point(x=x_cm / 100, y=y_cm / 100) for x_cm, y_cm in way.path_cm],
        )
        for number, (way, colour) in enumerate(coloured)
        if len(way.path_cm) > 1
    ]
    return MarkerArray(markers=[Marker(action=Marker.DELETEALL), *lines])
