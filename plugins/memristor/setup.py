"""Compiles the plugin's kernels. Metadata is in pyproject.toml."""

import os
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

# Fused multiply-adds round differently, so results would depend on the processor.
FLAGS = ["-O3", "-ffp-contract=off", "-fno-math-errno", "-fno-trapping-math", "-g0"]
FLAGS += os.environ.get("SPIKELOOM_CFLAGS", "").split()

extensions = [
    Extension(
        ".".join(source.relative_to("src").with_suffix("").parts),
        [str(source)],
        include_dirs=[str(source.parent / "include")],
        depends=sorted(map(str, source.parent.glob("include/*.h"))),
        extra_compile_args=FLAGS,
        extra_link_args=FLAGS,
    )
    for source in sorted(Path("src").rglob("*.pyx"))
]

setup(ext_modules=cythonize(extensions, build_dir="build/cython", language_level=3))
