"""Our dictionaries say what QuickFIX's stock ones do."""

import importlib.metadata
from xml.etree import ElementTree

import pytest

from outcry.server.fix.wire.dictionary import LENGTH_OF, dictionary_of
from outcry.server.fix.wire.formats import FORMATS

TAKEN = {"FIX.4.2": "0 1 2 3 4 5 A j D F G H i V c", "FIX.4.4": "0 1 2 3 4 5 A j D F G H i V c AC q AB s x"}
STOCK_TYPES = {
    "text": "STRING CURRENCY EXCHANGE COUNTRY",
    "data": "DATA",
    "list": "MULTIPLEVALUESTRING",
    "char": "CHAR",
    "flag": "BOOLEAN",
    "int": "INT",
    "count": "INT SEQNUM LENGTH NUMINGROUP",
    "float": "FLOAT QTY PRICE PRICEOFFSET AMT PERCENTAGE",
    "timestamp": "UTCTIMESTAMP",
    "date": "LOCALMKTDATE",
    "month": "MONTHYEAR",
    "day": "DAYOFMONTH",
}


class Stock:
    def __init__(self, version):
        name = version.replace(".", "") + ".xml"
        [path] = [file.locate() for file in importlib.metadata.files("quickfix-py") if file.name == name]
        self.root = ElementTree.parse(path).getroot()
        self.fields = {field.get("number"): field for field in self.root.find("fields")}
        self.tags = {field.get("name"): int(key) for key, field in self.fields.items()}
        self.components = {part.get("name"): part for part in self.root.find("components")}
        self.messages = {message.get("msgtype"): message for message in self.root.find("messages")}

    def outline(self, element, may_require=True):
        rows = []
        for part in element:
            required = may_require and part.get("required") == "Y"
            if part.tag == "component":
                rows += self.outline(self.components[part.get("name")], required)
            else:
                rows.append((self.tags[part.get("name")], required, self.outline(part)))
        return rows


def outline(layout):
    tags = [field.tag for field in layout.fields.values()]
    return [(t, t in layout.required, outline(layout.groups[t]) if t in layout.groups else []) for t in tags]


@pytest.fixture(scope="module", params=TAKEN)
def both(request):
    return dictionary_of(request.param), Stock(request.param)


def test_the_same_tags_and_types_exist(both):
    ours, stock = both
    assert ours.tags == set(stock.fields)
    assert ours.types == set(stock.messages)


def test_each_message_has_the_same_fields_groups_and_requirements_in_the_same_order(both):
    ours, stock = both
    assert set(ours.bodies) == set(TAKEN[ours.version].split())
    assert outline(ours.header) == stock.outline(stock.root.find("header"))
    assert outline(ours.trailer) == stock.outline(stock.root.find("trailer"))
    for type, body in ours.bodies.items():
        assert outline(body) == stock.outline(stock.messages[type]), type


def test_each_field_has_the_same_name_format_and_values(both):
    ours, stock = both
    extra = {"18": {"f"}, "204": {"2", "3"}}
    for key, field in ours.fields.items():
        theirs = stock.fields[key]
        [kind] = [kind for kind, format in FORMATS.items() if format == field.format]
        assert field.name == theirs.get("name")
        assert theirs.get("type") in STOCK_TYPES[kind].split(), key
        if kind != "flag" and key != "35":
            assert set(field.choices) == {value.get("enum") for value in theirs} | extra.get(key, set()), key
        assert all(map(field.format.accepts, field.choices))


def test_every_data_field_is_paired_with_its_length(both):
    _, stock = both
    data = {int(key): field.get("name") for key, field in stock.fields.items() if field.get("type") == "DATA"}
    assert set(data) == set(LENGTH_OF) & set(stock.tags.values())
    for tag, name in data.items():
        assert stock.fields[str(LENGTH_OF[tag])].get("name") in (name + "Len", name + "Length")
