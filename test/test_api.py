import re
import subprocess
import sys
from pathlib import Path

import uav_inspection_planner

PAGE = Path(__file__).parents[1] / "docs" / "python.md"


def test_every_public_name_exists_and_is_in_the_docs():
    for name in uav_inspection_planner.__all__:
        assert callable(getattr(uav_inspection_planner, name))
        assert f"`{name}" in PAGE.read_text()


def test_the_documented_example_runs_with_no_ros():
    example = re.search(r"```python\n(.*?)```", PAGE.read_text(), re.DOTALL)[1]
    code = f"import sys; sys.modules['rclpy'] = None\n{example}"
    result = subprocess.run(
        [sys.executable, "-c", code], cwd=PAGE.parents[1], capture_output=True, text=True
    )
    assert result.returncode == 0, result.stderr
    assert "38 docks" in result.stdout and "False" not in result.stdout
