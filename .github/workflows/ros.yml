# Installs the package as docs/reference/ros.md tells a user to, and runs the tests that need a whole ROS.
name: ROS 2

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

jobs:
  colcon:
    strategy:
      fail-fast: false
      matrix:
        distro: [jazzy, humble]
    runs-on: ubuntu-latest
    container:
      image: ros:${{ matrix.distro }}
      options: --init --cap-add SYS_NICE
    timeout-minutes: 60
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
        with:
          path: src/mi_bci_nodes
          persist-credentials: false

      - name: Install with rosdep
        env:
          DEBIAN_FRONTEND: noninteractive
        run: |
          apt-get update
          rosdep update --rosdistro "$ROS_DISTRO"
          rosdep install --from-paths src --ignore-src -y --skip-keys rviz2
          src/mi_bci_nodes/scripts/install-packages libegl1 libegl-mesa0 libgl1-mesa-dri

      - name: Install the Python packages
        run: |
          python3 -m venv .venv
          .venv/bin/pip install --upgrade pip
          .venv/bin/pip install torch --constraint src/mi_bci_nodes/constraints.txt \
            --index-url https://download.pytorch.org/whl/cpu
          # The tests import ROS's `launch`, whose parser is installed for the system's Python only.
          .venv/bin/pip install "./src/mi_bci_nodes[train,test]" lark

      - name: Build with colcon
        run: |
          source "/opt/ros/$ROS_DISTRO/setup.bash"
          .venv/bin/python -m colcon build
          source install/setup.bash
          ros2 launch mi_bci_nodes wheelchair.launch.py --show-args

      - name: Test ros2 launch and tf
        run: |
          source "/opt/ros/$ROS_DISTRO/setup.bash"
          make -C src/mi_bci_nodes test-launch VENV="$PWD/.venv"
