"""Computers on a network of their own, which are network namespaces on this one."""

import contextlib
import socket
import subprocess


def ip(command, prefix=()):
    subprocess.run([*prefix, "ip", *command.split()], check=True)


@contextlib.contextmanager
def second_computer():
    """Yields the prefix that runs a command there. This process must be in a new namespace."""
    ports = {name for _, name in socket.if_nameindex()}
    assert ports == {"lo"}, "this opens the network, so run it in an empty namespace only"
    # `cat` holds the namespaces open, and by echoing shows that they exist.
    holder = ["unshare", "--net", "--uts", "cat"]
    with subprocess.Popen(holder, stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=0) as far:
        far.stdin.write(b"\n")
        far.stdout.readline()
        there = ["nsenter", f"--target={far.pid}", "--net", "--uts"]
        subprocess.run([*there, "hostname", "far"], check=True)
        ip(f"link add near type veth peer name far netns {far.pid}")
        for prefix, port, address in (((), "near", "10.0.0.1"), (there, "far", "10.0.0.2")):
            ip("link set lo up", prefix)
            ip(f"address add {address}/24 dev {port}", prefix)
            ip(f"link set {port} up", prefix)
            ip(f"route add default dev {port}", prefix)  # Multicast needs one.
        yield there
