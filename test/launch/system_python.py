"""Does what `ros2 launch` does before it starts a process, with only what rosdep installs.

Its arguments are a launch file and that file's own. It prints the programs that would be started.
`launch` and `launch_ros` come only with a whole ROS, so they merely note what they are asked for.
"""

import importlib
import importlib.util
import runpy
import sys
from pathlib import Path
from types import SimpleNamespace
from unittest.mock import MagicMock
from xml.etree import ElementTree

MODULES = {"python3-pil": "PIL"}
LAUNCH = (
    "launch",
    "launch.actions",
    "launch.event_handlers",
    "launch.logging",
    "launch_ros",
    "launch_ros.actions",
    "launch_ros.parameter_descriptions",
    "launch_ros.substitutions",
)


class NothingElse:
    """Refuses every package that has not been loaded, but for Python's own and ours."""

    @staticmethod
    def find_spec(name, path, target=None):
        is_pythons = name in sys.stdlib_module_names or name.startswith("_sysconfigdata")
        if path is None and not is_pythons and name != "mi_bci_nodes":
            raise ModuleNotFoundError(f"package.xml does not bring {name}", name=name)


def main(file, *words):
    sys.modules.update({name: MagicMock() for name in LAUNCH})
    keys = [one.text for one in ElementTree.parse("package.xml").findall("exec_depend")]
    for name in (MODULES.get(key, key.removeprefix("python3-")) for key in keys):
        if name not in LAUNCH and importlib.util.find_spec(name):
            importlib.import_module(name)  # With whatever it needs itself.
    sys.meta_path.insert(0, NothingElse)

    runpy.run_path(file)["generate_launch_description"]()
    actions = sys.modules["mi_bci_nodes.launching.ros_launch.actions"]
    actions.get_packages_with_prefixes = lambda: ["mi_bci_nodes", *keys]
    begin = actions.OpaqueFunction.call_args.kwargs
    given = dict(word.split(":=") for word in words)
    context = SimpleNamespace(argv=words, launch_configurations=given, is_shutdown=False)
    begin["function"](context, *begin["args"])
    if actions.ExecuteProcess.called and not actions.Node.called:  # The nodes follow its end.
        actions.ExecuteProcess.call_args.kwargs["on_exit"](SimpleNamespace(returncode=0), context)
    print(*(Path(call.kwargs["executable"]).name for call in actions.Node.call_args_list))


if __name__ == "__main__":
    main(*sys.argv[1:])
