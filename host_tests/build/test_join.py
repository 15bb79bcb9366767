"""The joined program must do what its modules did, and hold nothing else."""

import ast
import itertools
import subprocess
from textwrap import dedent
from types import SimpleNamespace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from footfall_tools.build.compiler import compile_mpy
from footfall_tools.build.fold import fold
from footfall_tools.build.join import join
from footfall_tools.errors import FootfallError

WIRING = SimpleNamespace(BUS="spi", LCD=None, PIN=0, PINS=(1, 2))


@pytest.fixture
def joined(tmp_path):
    def joined(program, **modules):
        (tmp_path / "footfall").mkdir(exist_ok=True)
        for name, source in modules.items():
            (tmp_path / "footfall" / f"{name}.py").write_text(dedent(source))
        return join(dedent(program), WIRING, tmp_path)

    return joined


@pytest.fixture
def printed(micropython, tmp_path):
    def printed(source):
        (tmp_path / "joined.mpy").write_bytes(compile_mpy(source, "joined.py"))
        command = [micropython, "-c", "import joined"]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=20)
        return (done.stdout + done.stderr).strip()

    return printed


def test_names_that_clash_keep_their_own_meanings(joined, printed):
    source = joined(
        """
        from footfall.a import first
        from footfall.b import second
        print(first(), first(), second())
        """,
        a="""
        from micropython import const
        from math import floor
        _SIZE = const(1)
        count = 0
        def min(*given):
            return "own"
        def first():
            global count
            count += _SIZE
            return count, min(1, 2), floor(2.5)
        """,
        b="""
        from micropython import const
        _SIZE = const(20)
        count = 300
        floor = "ground"
        class Box:
            count = count + 1
            def floor(self, _SIZE=None):
                return floor, count, _SIZE
        def second():
            counts = [count for count in range(count // 150)]
            return _SIZE, Box.count, Box().floor(), min(1, 2), counts
        """,
    )
    assert printed(source) == (
        "(1, 'own', 2) (2, 'own', 2) (20, 301, ('ground', 300, None), 1, [0, 1])"
    )


def test_a_const_is_inlined_everywhere_and_hides_no_local(joined, printed):
    source = joined(
        """
        from footfall.a import early, LIMIT
        def other(_LIMIT):
            return _LIMIT
        print(early(), other(5), LIMIT, [name for name in globals() if "LIMIT" in name])
        """,
        a="""
        from micropython import const
        def early():
            return LIMIT
        LIMIT = const(7)
        """,
    )
    assert printed(source) == "7 5 7 []"


def test_parts_that_are_off_leave_no_trace(joined):
    source = joined(
        "from footfall.app import run",
        app='''
        """Words for people."""
        import json
        import wiring
        from footfall.bus import Bus
        TYPE_CHECKING = False
        if TYPE_CHECKING:
            from typing import Any
        started = id(0)
        def unused():
            global started
            started = json.dumps(1)
        def run(given: Any = None) -> Any:
            parts: list = [Bus()]
            if given and wiring.LCD is not None:
                from footfall.missing import Lcd
                parts.append(Lcd())
            if wiring.PIN is not None:
                from footfall.spi import pins
                parts.append(pins())
            return parts
        ''',
        bus="""
        import wiring
        if wiring.BUS == "spi":
            from footfall.spi import Bus
        else:
            from footfall.missing import Bus
        """,
        spi="""
        import wiring
        class Bus:
            "Only words."
        def pins():
            return wiring.PINS
        """,
    )
    for word in ("Lcd", "json", "unused", "Any", "words", "Words", "wiring", "import"):
        assert word not in source
    namespace = {}
    exec(source, namespace)
    assert namespace["run"]()[1] == (1, 2)


def test_effects_at_module_level_are_kept_in_order(joined, printed):
    source = joined(
        "from footfall.b import B\nprint('program')",
        a="A = 1\nunused = print('a')",
        b="from footfall.a import A\nprint('b')\nB = 2",
    )
    assert printed(source).split() == ["a", "b", "program"]


def test_joining_adds_no_allocation(joined, printed):
    source = joined("""
        import micropython
        def swap(a, b, c):
            micropython.heap_lock()
            a, b = b, a
            a, b, c = c, a if a else b, b
            micropython.heap_unlock()
            return a, b, c
        print(swap(1, 2, 3))
        """)
    assert printed(source) == "(3, 2, 1)"


def test_viper_keeps_its_types(joined):
    source = joined("""
        import micropython
        @micropython.viper
        def first(items: ptr8) -> int:
            return items[0]
        """)
    assert "def first(items: ptr8) -> int:" in source


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ("import footfall.a", "from footfall.module import name"),
        ("from footfall.a import *", "each thing imported"),
        ("from footfall.a import B", "footfall.a has no B"),
        ("from footfall.nowhere import A", "no module footfall.nowhere"),
        ("from footfall.loop import A", "cycle"),
        ("from footfall.a import A\nA = 2", "two meanings"),
        ("import wiring\nprint(wiring.TYPO)", "line 2: the board file has no TYPO"),
        ("import wiring\nprint(getattr(wiring, 'PIN'))", "only as wiring.X"),
        ("def f():\n X = const(1)", "module level"),
        ("import wiring\nif wiring.LCD:\n lcd = 1\nprint(lcd)", "lcd is not defined"),
        ("def (", "line 1"),
    ],
)
def test_what_cannot_be_joined_is_named(joined, source, cause):
    with pytest.raises(FootfallError, match=cause):
        joined(source, a="A = 1", loop="from footfall.loop import A")


def test_a_compiler_error_names_its_module_and_line(joined):
    source = joined(
        "from footfall.a import half",
        a="import micropython\n@micropython.viper\ndef half(x: int) -> int:\n    return x / 2",
    )
    with pytest.raises(FootfallError, match=r"ViperTypeError.* in footfall\.a"):
        compile_mpy(source, "joined.py")


EXPRESSIONS = st.recursive(
    st.sampled_from(
        [
            *("wiring.BUS", "wiring.LCD", "wiring.PIN", "seen(a)", "seen(b)"),
            *("wiring.LCD is None", "wiring.BUS != 'spi'", "wiring.PIN in wiring.PINS"),
        ]
    ),
    lambda inner: st.builds(
        str.format,
        st.sampled_from(["({} and {})", "({} or {} or {})", "(not {})", "({} if {} else {})"]),
        inner,
        inner,
        inner,
    ),
    max_leaves=12,
)


@given(EXPRESSIONS)
def test_folding_changes_no_value_and_no_effect(expression):
    source = f"log.append({expression})\nif {expression}:\n log.append(1)\nelse:\n log.append(2)"
    folded = ast.unparse(fold(ast.parse(source), WIRING, "test"))

    def effects(source, a, b):
        log = []
        names = {"wiring": WIRING, "log": log, "a": a, "b": b}
        exec(source, names | {"seen": lambda value: log.append(value) or value})
        return repr(log)

    for a, b in itertools.product(["", "a"], [0, 5]):
        assert effects(folded, a, b) == effects(source, a, b)
