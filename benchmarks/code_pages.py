"""How often a legacy code page is guessed rightly: `python -m benchmarks.code_pages`.

One set of small files has find names that a language model wrote, none of which findspot's
spelling models learnt from. The other has words from the system's translations, where it has any.
"""

import gettext
import random
import re
from collections import Counter
from collections.abc import Iterator
from importlib.resources import files
from pathlib import Path

from findspot.core.notes import collecting
from findspot.readers.encoding import guess_encoding

WESTERN = ("cp1252", "cp850", "mac_roman")
CENTRAL = ("cp1250", "cp852", "mac_latin2")
BALTIC = ("cp1257", "cp775")
CYRILLIC = ("cp1251", "cp866", "mac_cyrillic")
PAGES = {
    **dict.fromkeys(["fr", "de", "es", "pt", "it", "da", "sv", "fi"], WESTERN),
    **dict.fromkeys(["cs", "sk", "pl", "hu", "hr", "ro"], CENTRAL),
    **dict.fromkeys(["lt", "lv", "et"], BALTIC),
    **dict.fromkeys(["ru", "uk", "bg"], CYRILLIC),
    "tr": ("cp1254", "cp857", "mac_turkish"),
    "el": ("cp1253", "cp737", "mac_greek"),
}
NAMES = {
    "fr": "Denticulé Hématite Chaînette Fusaïole Pédoncule Bélemnite Tibia Écuelle Stèle Mortier",
    "de": "Fußring Gürtelhaken Mühlstein Nähnadel Löffel Meißel Röhrenknochen Beil Gußform Säge",
    "es": "Fíbula Cerámico Puñal Ídolo Hachón Cáscara Molino Caña Aríbalo Cinturón",
    "pt": "Fíbula Báculo Braçal Punção Anzol Ídolo Prego Botão Tégula Lança",
    "it": "Tessera Ansa Oinochòe Sommità Olla Vetro Pithòs Parità Chiodo Entità",
    "da": "Tenvægt Lerkår Pilespids Økseæg Hængesmykke Ravperle Dragtnål Løber Sværd Bådnagle",
    "sv": "Vävtyngd Armbåge Sölja Hästsko Eldstål Lås Svärd Mejsel Sänke Nitbricka",
    "fi": "Nuolenkärki Värttinä Hioin Käärö Sormus Pyöreä Jäänne Taltta Lyömäkivi Väkipuukko",
    "cs": "Vrták Nůžky Přezka Záušnice Dláto Třmen Žernov Kachel Křesadlo Pečeť",
    "sk": "Vrták Nožnice Záušnica Strmeň Žarnov Kľúč Pečať Dláto Oštep Čakan",
    "pl": "Przekłuwacz Półtylczak Kabłączek Osełka Żarno Grot Ciężarek Sierp Łuska Tłuk",
    "hu": "Fúró Véső Sarló Csüngő Kulcs Lándzsa Ár Hajtű Övcsat Őrlőlap",
    "hr": "Šilo Narukvica Ključ Čekić Žara Oštrica Pređica Utez Vršak Privjesak",
    "ro": "Străpungător Gresie Fibulă Cataramă Greutăţi Ceaşcă Topor Mâner Cărămidă Daltă",
    "lt": "Kaltelis Verpstė Antkaklė Įmova Pjautuvas Sagtis Grąžtas Žvangutis Pasagėlė Kabučiai",
    "lv": "Kaklariņķis Šķiltavas Galoda Sprādze Atslēga Zvārgulis Īkšķis Kalts Dzirnakmeņi Vāle",
    "et": "Värten Nõel Pannal Luisk Käärid Sõlekatke Ripats Jahvekivi Võru Rõngas",
    "ru": "Проколка Шило Грузило Пряжка Серьга Жернов Шлак Тесло Подвеска Удила",
    "uk": "Шило Пряжка Сережка Жорно Підвіска Важок Кресало Ґудзик Їдальня Спис",
    "bg": "Шило Тока Обеца Хромел Гривна Тежест Сърп Висулка Длето Ключ",
    "tr": "Ezgitaşı Mühür Kâse Ağırlık Çekiç Bilezik Düğme Kazıma Sürtmetaş Şişe",  # noqa: RUF001
    "el": "Αμφορέας Λύχνος Πόρπη Αγνύθα Τριβείο Κύλικα Πέλεκυς Ήλος Σκύφος Περόνη",
}


def find_names(language: str) -> list[str]:
    """The language's names, less any that the models learnt from."""
    known = set(files("findspot.readers").joinpath("languages.toml").read_text("utf-8").split())
    return [name for name in NAMES[language].split() if name.lower() not in known]


def translated_words(language: str) -> list[str]:
    """Words that people wrote, in the messages of programs."""
    words: set[str] = set()
    for name in ("coreutils", "gtk30", "glib20"):
        path = Path(f"/usr/share/locale/{language}/LC_MESSAGES/{name}.mo")
        if path.exists():
            with path.open("rb") as file:
                messages = vars(gettext.GNUTranslations(file))["_catalog"].values()
            words.update(re.findall(r"\b[^\W\d_]{4,12}\b", " ".join(messages).lower()))
    return sorted(word.title() for word in words)


def outcomes(source, size: int, repeats: int, seed: int) -> Iterator[tuple[str, str]]:
    """The kind of page and the outcome, for files of `size` different words."""
    generator = random.Random(seed)
    for language, pages in PAGES.items():
        words = source(language)
        for page, kind in zip(pages, ("Windows", "DOS", "Mac"), strict=False):
            fit = [word for word in words if word.encode(page, "replace").decode(page) == word]
            for _ in range(repeats if len(fit) >= size else 0):
                text = "x;y;type\n" + "".join(f"1;2;{w}\n" for w in generator.sample(fit, size))
                if not text.isascii():
                    yield kind, _outcome(text, page)


def _outcome(text: str, page: str) -> str:
    with collecting() as notes:
        right = text.encode(page).decode(guess_encoding(text.encode(page))) == text
    doubted = any("thin" in str(note) for note in notes)
    return "right" if right else "wrong, and doubted" if doubted else "wrong"


if __name__ == "__main__":
    for source in (find_names, translated_words):
        for size in (2, 6):
            counts = Counter(outcomes(source, size, repeats=5, seed=1))
            print(f"{source.__name__}, {size} words a file")
            for (kind, outcome), count in sorted(counts.items()):
                print(f"  {kind}, {outcome}: {count}")
