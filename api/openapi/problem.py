"""The schemas of the solver's problem, which are read off its declarations.

A request may write it more freely than a reply does: with numbers as text, and with nulls.
"""

from api.openapi.shapes import FLAG, INTEGER, NUMBER, STRING, Schema, about, array, enum, given, nullable, record
from eventlog.fields import NUMERAL, Number
from inventory.fields import Length
from optimizer.core.declarations import Form, declarations_of
from optimizer.core.problem_format import ProblemFields

# The solver reads numerals as Python does: also with underscores, other scripts' digits, or a long exponent.
_RARE_NUMERAL = r"[0-9]_|_[0-9]|[^\x00-\xff]|[eE][+-]?[0-9]{4}"


def _in_a_reply(form: Form) -> Schema:
    if form.record is not None:
        required, optional = {}, {}
        for name, declared in declarations_of(form.record).items():
            schema = about(_in_a_reply(declared.form), declared.help)
            if declared.required:
                required[name] = schema
            else:
                optional[name] = schema
        return record(required, optional)
    if form.entry is not None:
        return array(_in_a_reply(form.entry))
    if form.name == "choice":
        return enum(form.choices)
    return {"flag": FLAG, "text": STRING, "whole": INTEGER}.get(form.name, NUMBER)


def _in_a_request(form: Form) -> Schema:
    if form.record is not None:
        required, optional = {}, {}
        for name, declared in declarations_of(form.record).items():
            schema = _in_a_request(declared.form)
            if declared.required:
                required[name] = about(schema, declared.help)
            else:
                optional[name] = about(nullable(schema), declared.help)
        return given(required, optional)
    if form.entry is not None:
        return {**array(_in_a_request(form.entry), form.least or 0), "maxItems": form.most}
    if form.name == "text":
        return {**STRING, "minLength": form.least, "maxLength": form.most, "pattern": r"^[^\x00]*$"}
    if form.name in ("choice", "flag"):
        return _in_a_reply(form)
    schema = _number(form)
    return {**schema, "pattern": f"{schema['pattern']}|{_RARE_NUMERAL}"}


def _number(form: Form) -> Schema:
    assert form.least is not None and form.most is not None
    if form.name in ("size", "margin"):
        return Length(positive=form.name == "size", most=form.most).schema()
    if form.name == "whole":
        text = rf"^\s*{NUMERAL.pattern}\s*$" if form.least < 0 else Number(positive=form.least > 0).schema()["pattern"]
        return {"type": ["integer", "string"], "minimum": form.least, "maximum": form.most, "pattern": text}
    schema = Number(most=form.most).schema()
    if form.name == "share":
        schema["exclusiveMaximum"] = schema.pop("maximum")
    return schema


_PROBLEM = Form("record", record=ProblemFields)
SCHEMAS = {"Problem": _in_a_reply(_PROBLEM), "ProblemInput": _in_a_request(_PROBLEM)}
