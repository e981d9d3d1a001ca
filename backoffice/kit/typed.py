"""Form fields for counts, numbers and sizes."""

from typing import Any

from django import forms

from inventory.fields import Length


class CountField(forms.IntegerField):
    pass


class NumberField(forms.DecimalField):
    pass


class LengthField(NumberField):
    def __init__(self, declared: Length, **options: Any) -> None:
        super().__init__(**options)
        self.declared = declared
