"""Legacy code pages are judged by the words that they give."""

import pytest

from findspot.core.notes import collecting
from findspot.readers.encoding import guess_encoding

from helpers import said

WORDS = [
    ("Denticulé Fusaïole Stèle", "cp1252 cp850 mac_roman"),
    ("Mühlstein Nähnadel Meißel", "cp1252 cp437 mac_roman"),
    ("Fíbula Punção Botão", "cp1252 cp860 mac_roman"),
    ("Nůžky Přezka Záušnice Pečeť", "cp1250 cp852 iso8859_2 mac_latin2"),
    ("PRZEKŁUWACZ KABŁĄCZEK CIĘŻAREK", "cp1250 cp852 iso8859_2 mac_latin2"),
    ("Ezgitaşı Mühür Düğme", "cp1254 cp857 mac_turkish"),  # noqa: RUF001
    ("Antkaklė Įmova Grąžtas", "cp1257 cp775"),
    ("Αμφορέας Λύχνος Ήλος", "cp1253 cp737 mac_greek"),
    ("Проколка Шило Пряжка", "cp1251 cp866 koi8_r mac_cyrillic iso8859_5"),
    ("פכית מחט טבעת", "cp1255"),
    ("12°30 m² n°4", "cp1252"),
    ("土器 石器 炭化物 黒曜石の剥片です", "cp932"),
]


@pytest.mark.parametrize(
    ("words", "page"), [(words, page) for words, pages in WORDS for page in pages.split()]
)
def test_words_come_back_as_written(words, page):
    text = "x;y;type\n" + "".join(f"1;2;{word}\n" for word in words.split()) * 4
    with collecting() as notes:
        assert text.encode(page).decode(guess_encoding(text.encode(page))) == text
    assert [note.level for note in notes] == ["warning"]


def test_thin_evidence_shows_the_words_that_differ():
    warning = said(lambda: guess_encoding("type\nKő\n".encode("cp1250")))
    assert all(part in warning for part in ("evidence is thin", "'Kő'", "'Kõ'", "`encoding:`"))
    assert "thin" not in said(lambda: guess_encoding("Střep Úštěp Čepel".encode("cp1250")))


def test_any_bytes_get_a_page_that_can_decode_them():
    content = bytes(range(32, 256))
    with collecting():
        assert len(content.decode(guess_encoding(content))) == len(content)


def test_utf8_needs_no_warning():
    assert not said(lambda: guess_encoding("Střep".encode()))
