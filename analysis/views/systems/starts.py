"""Starting a model from the equipment tree, a matrix or an Open-PSA file."""

from functools import cached_property
from itertools import chain, islice
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse
from django.urls import path, reverse
from django.utils.http import urlencode
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from analysis import wording
from analysis.methods.messages import Refusal
from analysis.methods.systems.open_psa_reading import LARGEST_MEGABYTES
from analysis.models.systems import SystemModel
from analysis.systems import starting
from analysis.systems.kind import kinds
from analysis.systems.trees import from_open_psa
from analysis.views.systems.editor import EditorPage
from fracas import roles
from fracas.files.cells import display
from fracas.files.errors import FileRefused, without_option
from fracas.files.reading.formats import read_file
from fracas.kit.fields import tag_field
from fracas.kit.panels import Button
from fracas.models.register import Equipment

Started = tuple[str, dict[str, Any]]


class StartPage(EditorPage):
    """A form whose answer opens in the editor. Nothing is stored until that is saved."""

    kind = "block_diagram"
    form_class: type[forms.Form]
    hint: StrOrPromise
    example = ""

    @cached_property
    def model(self) -> SystemModel:
        return SystemModel(kind=self.kind)

    def start(self, given: dict[str, Any]) -> Started:
        """The model's name and definition."""
        raise NotImplementedError

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        return self._ask(self.form_class())

    def post(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        return self.answer(self.form_class(request.POST, request.FILES))

    def answer(self, form: forms.Form) -> HttpResponse:
        try:
            if form.is_valid():
                name, definition = self.start(form.cleaned_data)
                return self.open({**kinds()[self.kind].blank, **definition}, name=name)
        except Refusal as refusal:
            form.add_error(None, wording.text(refusal.message))
        except FileRefused as refusal:
            form.add_error("file", without_option(str(refusal)))
        return self._ask(form)

    def _ask(self, form: forms.Form) -> HttpResponse:
        self.template_name = "systems/start.html"
        return self.render_to_response(self.get_context_data(form=form))


class EquipmentForm(forms.Form):
    equipment = tag_field(_("Equipment's tag"))


class FromEquipment(StartPage):
    title = _("From the equipment tree")
    form_class = EquipmentForm
    hint = _(
        "Each part now fitted becomes a block, bound to its type's observed rate. All start in "
        "series: add the redundancy in the editor. Failures that name no part are not included."
    )

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        return self.answer(EquipmentForm(request.GET or None))

    def start(self, given: dict[str, Any]) -> Started:
        return str(given["equipment"]), starting.from_equipment(given["equipment"])


class MatrixForm(forms.Form):
    text = forms.CharField(
        label=_("Paste the matrix"), required=False, strip=False, widget=forms.Textarea
    )
    file = forms.FileField(label=_("Or choose a CSV or spreadsheet file"), required=False)

    def clean(self) -> None:
        if not self.errors and bool(self.cleaned_data["text"].strip()) == bool(self.files):
            raise ValidationError(gettext("Either paste a matrix or choose a file."))


class FromMatrix(StartPage):
    title = _("From a matrix")
    form_class = MatrixForm
    hint = _(
        "A 1 says that the row's node leads to the column's. The first node is the start and the "
        "last is the end. Names, and a column of reliability or rate_per_hour, are optional."
    )
    example = (
        "    in A B out reliability\nin  0  1 1 0\nA   0  0 0 1   0.9\n"
        "B   0  0 0 1   0.8\nout 0  0 0 0"
    )

    def start(self, given: dict[str, Any]) -> Started:
        if not (file := given["file"]):
            return "", starting.from_rows(starting.pasted_rows(given["text"]))
        with TemporaryDirectory() as folder:
            with (stored := Path(folder, "matrix")).open("wb") as target:
                target.writelines(file.chunks())
            sheets = [sheet for sheet in read_file(stored).sheets if not sheet.hidden]
            rows = chain.from_iterable(sheets[0].blocks() if sheets else ())
            filled = (cells for row in rows if any(cells := [display(cell) for cell in row]))
            table = list(islice(filled, starting.MOST_ROWS + 2))
        return Path(file.name).stem, starting.from_rows(table)


class OpenPsaForm(forms.Form):
    file = forms.FileField(label=_("Open-PSA file"))
    top = forms.CharField(
        label=_("Top gate"), required=False, help_text=_("Needed only if the file has several.")
    )


class FromOpenPsa(StartPage):
    title = _("From Open-PSA XML")
    kind = "fault_tree"
    form_class = OpenPsaForm
    hint = _("Anything in the file that is not supported is refused by name, and never skipped.")

    def start(self, given: dict[str, Any]) -> Started:
        # One byte too many is enough for the reader to refuse it.
        return from_open_psa(
            given["file"].read(LARGEST_MEGABYTES * 10**6 + 1), given["top"] or None
        )


def _from_here(request: HttpRequest, equipment: Equipment) -> str:
    return f"{reverse('system_from_equipment')}?{urlencode({'equipment': equipment.tag})}"


BUTTONS = [
    Button(Equipment, _("Block diagram"), "account_tree", _from_here, 70, roles.ENGINEERS),
]
URLS = [
    path("admin/systems/from-equipment/", FromEquipment.as_view(), name="system_from_equipment"),
    path("admin/systems/from-matrix/", FromMatrix.as_view(), name="system_from_matrix"),
    path("admin/systems/from-open-psa/", FromOpenPsa.as_view(), name="system_from_open_psa"),
]
