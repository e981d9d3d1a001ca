from optimizer.core import kernels


def test_compiled_code_is_stale_once_a_constant_that_it_imports_changes(tmp_path):
    (tmp_path / "search").mkdir()
    kernel = tmp_path / "search" / "kernel.py"
    kernel.write_text("from .rows import COLUMNS\n")
    (tmp_path / "search" / "rows.py").write_text("from ..layout import COLUMNS\n")

    def stamp_with(file, text):
        (tmp_path / file).write_text(text)
        return kernels._stamp.__wrapped__(kernel)

    first = stamp_with("layout.py", "COLUMNS = 5")
    assert stamp_with("unrelated.py", "COLUMNS = 6") == first
    assert stamp_with("layout.py", "COLUMNS = 6") != first
