import os
import platform
import subprocess
import sys

from threadpoolctl import ThreadpoolController

from yure.maps.blas import one_blas_thread

HAZARD = """
import hashlib, sys, yure
maps = yure.hazard_maps("example", sys.argv[1], bbox=(139, 35.6, 139.8, 36.4), tile_size=32).compute()
print(hashlib.sha256(maps.sa.values.tobytes()).hexdigest())
"""


def test_the_limit_lasts_until_the_last_task_ends():
    blas = ThreadpoolController().select(user_api="blas")

    def threads():
        return [library["num_threads"] for library in blas.info()]

    with blas.limit(limits=2):
        before, first, second = threads(), one_blas_thread(), one_blas_thread()
        first.__enter__()
        second.__enter__()
        first.__exit__(None, None, None)
        during = threads()
        second.__exit__(None, None, None)
        assert threads() == before
    assert not before or 1 in during


def test_hazard_is_the_same_with_any_number_of_blas_threads(ground):
    # OpenBLAS's AVX2 kernels show the difference at this size, and its AVX-512 ones do not.
    kernel = {"OPENBLAS_CORETYPE": "Haswell"} if platform.machine() == "x86_64" else {}
    one, two = (
        subprocess.check_output(
            [sys.executable, "-c", HAZARD, ground], env=os.environ | kernel | {"OPENBLAS_NUM_THREADS": threads}
        )
        for threads in "12"
    )
    assert one == two
