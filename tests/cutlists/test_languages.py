"""The language files, and how their words help to choose a code page."""

import pytest

from cutlists import read_parts
from cutlists.vocabulary import LANGUAGES, NO, YES, meanings, words

# A header, a part with a grain, a part without, and a total.
LISTS = {
    "it": "Nome;Lunghezza;Larghezza;Q.tà;Materiale;Venatura|Fianco;850;300;2;Noce;sì|Fondo;400;90;1;Noce;no|Totale",
    "pt": "Peça;Comprimento;Largura;Qtde;Material;Veio|Lateral;850;300;2;Ipê;sim|Fundo;400;90;1;Ipê;não|Soma",
    "nl": "Onderdeel;Zaaglengte;Zaagbreedte;Stuks;Houtsoort;Nerf|Zijde;850;300;2;Eik;ja|Bodem;400;90;1;Eik;nee|Totaal",
    "pl": "Nazwa;Długość;Szerokość;Ilość;Materiał;Słoje|Bok;850;300;2;Dąb;wzdłuż|Półka;400;90;1;Dąb;brak|Razem",
    "cs": "Název;Délka;Šířka;Počet ks;Materiál;Léta|Bok;850;300;2;Bříza;ano|Záda;400;90;1;Bříza;ne|Celkem",
    "hr": "Naziv;Dužina;Širina;Kom;Materijal;Smjer goda|Bok;850;300;2;Hrast;da|Leđa;400;90;1;Hrast;ne|Ukupno",
    "ru": "Наименование;Длина, мм;Ширина, мм;Шт;Материал;Текстура|Бок;850;300;2;Дуб;да|Дно;400;90;1;Дуб;нет|Итого",
    "uk": "Назва;Довжина;Ширина;Кількість;Матеріал;Текстура|Бік;850;300;2;Дуб;так|Дно;400;90;1;Дуб;ні|Разом",
    "tr": "PARÇA ADI;BOY;EN;ADET;MALZEME;SU YÖNÜ|Yan;850;300;2;Meşe;evet|Kapı;400;90;1;Meşe;hayır|Toplam",
    "zh": "名称;开料长度（mm）;开料宽度mm;数量;材质;纹理|侧板;850;300;2;橡木;是|底板;400;90;1;橡木;否|合计",
}
ENCODED = [(code, page) for code in LISTS for page in ["utf-8", *LANGUAGES[code]["encodings"]] if page != "cp950"]


@pytest.mark.parametrize(("code", "page"), ENCODED)
def test_a_list_in_each_language_and_each_of_its_code_pages(code, page):
    header, grained, free, total = LISTS[code].split("|")
    reading = read_parts(f"{header}\n{grained}\n{free}\n{total};1250;390;3;;\n".encode(page))
    found = [(part.name, part.length, part.width, part.quantity, part.material, part.rotate) for part in reading.rows]
    (first, *_, material, _), second = grained.split(";"), free.split(";")[0]
    assert found == [(first, 850, 300, 2, material, False), (second, 400, 90, 1, material, True)]


@pytest.mark.parametrize(
    ("text", "page"),
    [
        ("名称,长,宽\n门,850,300\n", "gbk"),
        ("Name,Length\n侧板,850\n", "gbk"),
        ("Name,Length\n纲琳氦寥,850\n", "gbk"),
        ("名稱,長度,數量\n側板,850,2\n", "cp950"),
        ("Name,Length\n측면 선반 받침대,850\n", "cp949"),
    ],
)
def test_a_short_east_asian_list(text, page):
    assert read_parts(text.encode(page)).rows[0].name == text.split("\n")[1].split(",")[0]


def test_the_files_use_known_keys_and_say_that_a_model_made_them():
    for code, language in LANGUAGES.items():
        assert language["source"] == ("model-written" if code == "en" else "model-translated")
        for name, section in language.items():
            if isinstance(section, dict):
                assert section.keys() <= LANGUAGES["en"][name].keys(), (code, name)


@pytest.mark.parametrize("section", ["units", "sizes", "grain"])
def test_no_word_means_two_things_in_two_languages(section):
    merged = meanings(section)
    for key in LANGUAGES["en"][section]:
        assert [word for word in words(section, key) if merged[word] != key] == []
    assert set(YES).isdisjoint(NO)
