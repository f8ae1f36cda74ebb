"""Compiles the plugin's kernel. Metadata is in pyproject.toml."""

import os
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

MODEL = Path("src/spikeloom_digital_rtl/_model")
FLAGS = ["-O3", "-g0", *os.environ.get("SPIKELOOM_CFLAGS", "").split()]

kernel = Extension(
    "spikeloom_digital_rtl._model.kernel",
    [str(MODEL / "kernel.pyx")],
    include_dirs=[str(MODEL / "include")],
    depends=sorted(map(str, MODEL.glob("include/*.h"))),
    extra_compile_args=FLAGS,
    extra_link_args=FLAGS,
)

setup(ext_modules=cythonize([kernel], build_dir="build/cython", language_level=3))
