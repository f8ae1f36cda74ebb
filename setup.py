"""Maps sdk/ to the package `spikeloom` and compiles its kernels. Metadata is in pyproject.toml."""

import os
import shlex
import subprocess
import sysconfig
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory

from Cython.Build import cythonize
from setuptools import Extension, find_packages, setup

KERNELS = Path("sdk/_kernels")


def if_accepted(flag: str) -> list[str]:
    compiler = shlex.split(os.environ.get("CC") or sysconfig.get_config_var("CC"))
    with TemporaryDirectory() as folder, suppress(OSError, subprocess.CalledProcessError):
        command = [*compiler, flag, "-c", "-xc", os.devnull, "-o", Path(folder, "empty.o")]
        subprocess.run(command, capture_output=True, check=True)
        return [flag]
    return []


# Fused multiply-adds round differently, so results would depend on the processor.
FLAGS = ["-O3", "-ffp-contract=off", "-pthread", "-g0"]
# Many Intel processors do not cache a decoded jump that crosses 32 bytes, which slows tight loops.
FLAGS += if_accepted("-Wa,-mbranches-within-32B-boundaries")
FLAGS += os.environ.get("SPIKELOOM_CFLAGS", "").split()

extensions = [
    Extension(
        f"spikeloom._kernels.{source.stem}",
        [str(source)],
        include_dirs=[str(KERNELS / "include")],
        depends=sorted(map(str, KERNELS.glob("include/**/*.h"))),
        extra_compile_args=FLAGS,
        extra_link_args=FLAGS,
    )
    for source in sorted(KERNELS.glob("*.pyx"))
]

setup(
    package_dir={"spikeloom": "sdk"},
    packages=["spikeloom", *(f"spikeloom.{name}" for name in find_packages("sdk"))],
    py_modules=["_spikeloom_start"],
    include_package_data=False,
    package_data={"": ["py.typed", "*.pyi", "include/*.h", "include/*/*.h"]},
    ext_modules=cythonize(extensions, build_dir="build/cython", language_level=3),
    options={"build_ext": {"parallel": os.cpu_count()}},
)
