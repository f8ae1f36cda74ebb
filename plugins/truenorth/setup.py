"""Compiles the plugin's kernels. Metadata is in pyproject.toml."""

import os
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

KERNELS = Path("src/spikeloom_truenorth/_kernels")
FLAGS = [
    "-O3",
    "-ffp-contract=off",
    "-g0",
    "-pthread",
    *os.environ.get("SPIKELOOM_CFLAGS", "").split(),
]

extensions = [
    Extension(
        f"spikeloom_truenorth._kernels.{source.stem}",
        [str(source)],
        include_dirs=[str(KERNELS)],
        depends=sorted(map(str, KERNELS.glob("*.h"))),
        extra_compile_args=FLAGS,
        extra_link_args=FLAGS,
    )
    for source in sorted(KERNELS.glob("*.pyx"))
]

setup(
    ext_modules=cythonize(extensions, build_dir="build/cython", language_level=3),
    options={"build_ext": {"parallel": os.cpu_count()}},
)
