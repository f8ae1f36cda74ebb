import runpy
import sys
from pathlib import Path

import spikeloom as sl

FOLDER = Path(__file__).parents[3] / "examples/trained"


def test_the_snntorch_network_reads_digits_on_every_installed_target(monkeypatch, capsys):
    monkeypatch.syspath_prepend(FOLDER)
    monkeypatch.setattr(sys, "argv", ["deploy.py", "--images", "10"])
    example = runpy.run_path(str(FOLDER / "deploy.py"), run_name="__main__")
    rows = [line.strip("| ").split(" | ") for line in capsys.readouterr().out.splitlines()[2:]]
    assert {row[0] for row in rows} == set(example["TARGETS"]) & set(sl.installed().targets)
    assert rows[0][:2] == ["reference", "exact"]
    assert all(float(row[2].rstrip("%")) >= 80 for row in rows)
