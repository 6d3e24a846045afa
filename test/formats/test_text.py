import pytest

from uav_inspection_planner.formats.decoding import MAX_FILE_BYTES
from uav_inspection_planner.formats.text import read_json, read_text, read_yaml
from uav_inspection_planner.model.errors import InputError

from .samples import write

BOMB = "a0: &a0 [x, x]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}, *a{n}]\n" for n in range(40))


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_usual_encodings_and_line_ends_give_the_same_text(tmp_path, encoding):
    assert read_text(write(tmp_path, "Rødsand\r\n54°\rx", encoding=encoding)) == "Rødsand\n54°\nx"


def test_a_stray_legacy_byte_does_not_spoil_the_other_letters(tmp_path):
    assert read_text(write(tmp_path, "Rødsand ".encode() + b"\xe9")) == "Rødsand é"


def test_a_code_page_of_another_script_is_recognised(tmp_path):
    text = "Ветряная электростанция, список турбин и координаты\nТурбина 1,54,3\n"
    assert read_text(write(tmp_path, text, encoding="cp1251")) == text


def test_a_file_past_the_limit_is_refused(tmp_path):
    with open(tmp_path / "large", "wb") as file:
        file.truncate(MAX_FILE_BYTES + 1)
    with pytest.raises(InputError, match="limit of 100 MB"):
        read_text(tmp_path / "large")


def test_yaml_keeps_aliases_and_merges_and_reads_exponents(tmp_path):
    path = write(tmp_path, "a: &a {x: 1e3, y: 1}\nb: {<<: *a, y: 2}\n")
    assert read_yaml(path)["b"] == {"x": 1000.0, "y": 2}


@pytest.mark.parametrize(
    ("read", "content", "cause"),
    [
        (read_yaml, "wind:\n  max: 1\n  max: 2\n", "line 3: duplicate key 'max'"),
        (read_yaml, BOMB, "past the limit of 1,000,000 values"),
        (read_yaml, "a: &a [*a]", "contains itself"),
        (read_yaml, "[" * 60, "nested deeper"),
        (read_yaml, "a: 1\n b: 2\n", "line 2: not valid YAML"),
        (read_yaml, "a: 1\nb: 2024-13-45\n", "line 2: not valid YAML"),
        (read_yaml, "a: !!python/name:os.getcwd\n", "line 1: not valid YAML"),
        (read_json, '{\n"a": }', "line 2, column 6: not valid JSON"),
        (read_json, '{"a": 1, "a": 2}', "duplicate key 'a'"),
        (read_json, "[" * 200_000, "nested too deeply"),
        (read_json, " \n", "empty"),
        (read_text, b"\xd0\xcf\x11\xe0\xa1", "save it as .xlsx"),
        (read_text, b"\x01\x00\x00\x00\x02" * 50, "not a text file"),
    ],
    ids=lambda value: str(value)[:20] if isinstance(value, str | bytes) else "",
)
def test_bad_documents_are_refused_in_one_line_that_names_the_file(tmp_path, read, content, cause):
    with pytest.raises(InputError, match=cause) as error:
        read(write(tmp_path, content))
    assert str(error.value).count("input.csv") == 1
    assert "\n" not in str(error.value)
