"""A mirror for `yure setup` on loopback, from the real data. It has two sheets of the census and one of rivers."""

import functools
import http.server
import socket
import struct
import subprocess
import sys
import threading
import zipfile
from contextlib import contextmanager, suppress


def _zipped(path, files, folder=""):
    with zipfile.ZipFile(path, "w") as archive:
        for file in files:
            archive.write(file, folder + file.name)


def lay_out(data, folder, mesh="Z-V3-JAPAN-AMP-VS400_M250.zip"):
    folder.mkdir(parents=True, exist_ok=True)
    _zipped(folder / "Z-V4-JAPAN-AMP-VS400_M250.zip", [data / "mesh" / mesh])
    _zipped(folder / "W05-08_13_GML.zip", [data / "rivers/globalmap_jp22_rivers.geojson"])
    _zipped(folder / "code_p.zip", [data / "jma/code_p.dat"])
    _zipped(folder / "P-Y2024-PRM.zip", (data / "faults/jshis").iterdir(), "PRM/")
    for file in [data / "jma/stations.json", data / "admin/N03-21_210101.json", *data.glob("users/tblT*.zip")]:
        (folder / file.name).write_bytes(file.read_bytes())
    return folder


@contextmanager
def serving(folder):
    """Yields the address, and the list of the paths that have been sent."""
    sent = []

    class Handler(http.server.SimpleHTTPRequestHandler):
        def log_request(self, code, *_):
            sent.extend([self.path] * (code == 200))

        def log_message(self, *_):
            pass

    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), functools.partial(Handler, directory=folder)) as server:
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}", sent
        finally:
            server.shutdown()


def _bring_up_loopback():
    """It is down in a new network namespace. Anywhere else this is refused or changes nothing."""
    with suppress(ImportError, OSError), socket.socket() as any_socket:
        import fcntl

        get_flags, set_flags, is_up = 0x8913, 0x8914, 1
        (flags,) = struct.unpack_from("16xH", fcntl.ioctl(any_socket, get_flags, struct.pack("16s16x", b"lo")))
        if not flags & is_up:
            fcntl.ioctl(any_socket, set_flags, struct.pack("16sH14x", b"lo", flags | is_up))


if __name__ == "__main__":  # mirror.py FOLDER COMMAND..., in which {} stands for the mirror's address
    _bring_up_loopback()
    with serving(sys.argv[1]) as (address, _):
        sys.exit(subprocess.run([word.replace("{}", address) for word in sys.argv[2:]]).returncode)
