"""Make Jupyter reach its kernels through socket files, as a build does, and not through TCP ports.

Jupyter picks free ports, and the kernel binds them a second later. A test that runs beside it can take one
in between, and the kernel then dies or never answers. Neither nbval nor papermill has a setting for this, so
conftest.py runs this file, and Python runs it by itself where its folder is on PYTHONPATH.
"""

import os
import shutil
import tempfile
import weakref

from jupyter_client.manager import KernelManager

with_ports = KernelManager.__init__


def without_ports(manager, *arguments, **settings):
    folder = tempfile.mkdtemp(prefix="imd3-sockets-", dir="/tmp")  # the path of a socket must be short
    weakref.finalize(manager, shutil.rmtree, folder, ignore_errors=True)
    with_ports(manager, *arguments, **settings | {"transport": "ipc", "ip": f"{folder}/kernel"})


if os.name == "posix":
    KernelManager.__init__ = without_ports
