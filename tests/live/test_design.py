"""What the import rules cannot say about the live core's design."""

import ast
import subprocess
import sys
from pathlib import Path

import coldroute.live

WHEREABOUTS = {"status", "vehicle", "stops", "planned"}


def test_only_the_state_machine_writes_where_an_order_s_goods_are():
    writers = {
        path.name
        for path in Path(coldroute.live.__file__).parent.rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text()))
        if isinstance(node, ast.Attribute) and isinstance(node.ctx, ast.Store) and node.attr in WHEREABOUTS
    }
    assert writers == {"whereabouts.py"}


def test_a_daemon_on_straight_lines_loads_neither_a_compiler_nor_numpy():
    script = "import sys, coldroute.serving; assert not {'numba', 'numpy'} & set(sys.modules)"
    subprocess.run([sys.executable, "-c", script], check=True)
