"""Read the layouts and flow models that are uploaded with a form, and keep them in it as JSON."""

from collections.abc import Iterable
from pathlib import PurePath
from typing import IO, Any

from starlette.datastructures import UploadFile

from windchain import InputError, read_flow
from windchain.io import (
    MAIN_MAST,
    read_layouts,
    title_of,
    with_flow_cropped,
    with_shapefiles_joined,
)
from windchain_api.web.job_form.controls import by_mast
from windchain_api.web.job_form.kinds import form_of
from windchain_api.web.job_form.texts import KEPT, Texts, as_json, first, from_json, given, under
from windchain_shared.specs.terrain import mast_places

_Files = list[tuple[str, IO[bytes]]]

_LAYOUTS = {"layout_file": "layout", "layout_file-neighbours": "neighbours"}
_FLOW, _MASTS = "flow_file", "flow_mast_file"


def keep_files(sent: Iterable[tuple[str, object]], texts: Texts) -> None:
    """Add the content of the files to `texts`, so that it is not lost if the form comes back."""
    uploads: dict[str, dict[str, _Files]] = {}
    for name, one in sent:
        if isinstance(one, UploadFile) and one.filename:
            row, dot, field = name.rpartition(".")
            uploads.setdefault(row + dot, {}).setdefault(field, []).append((one.filename, one.file))
    for prefix, files in uploads.items():
        try:
            for field in files.keys() & _LAYOUTS.keys():
                texts[prefix + KEPT + _LAYOUTS[field]] = [as_json(_layouts(files[field], field))]
            if _FLOW in files or _MASTS in files:
                for name, value in _terrain(files, under(texts, prefix)).items():
                    texts[prefix + KEPT + name] = [as_json(value)]
        except InputError as error:
            raise InputError(str(error), f"{prefix}{error.field}") from None


def _layouts(files: _Files, field: str) -> list[dict[str, Any]]:
    try:
        found = [read_layouts(file, title) for title, file in with_shapefiles_joined(files)]
    except InputError as error:
        raise InputError(str(error), field) from None
    return [layout.to_dict() for layouts in found for layout in layouts]


def _terrain(files: dict[str, _Files], texts: Texts) -> dict[str, Any]:
    """Read a flow model and the masts' files, and return their points around the farm."""
    kept = {
        name: from_json(first(texts, KEPT + name) or "null", name) for name in under(texts, KEPT)
    }
    around = {"layout": first(texts, "layout") or None, "masts": given(texts, "masts")} | kept
    for name, file in files.get(_FLOW, ()):
        around["flow"] = _flow(file, name, _FLOW)
    places: dict[str, Any] = {}
    for name, file in files.get(_MASTS, ()):
        title = title_of(PurePath(name))
        if (mast := title if title in (around["masts"] or ()) else MAIN_MAST) in places:
            message = "Choose one file for the main mast, and name each other file after its site."
            raise InputError(message, _MASTS)
        places[mast] = _flow(file, name, _MASTS)
    places = mast_places(kept.get("flow_mast")) | mast_places(places or None)
    typed = by_mast(form_of("farm").controls["flow_mast"].read(texts))
    cropped = with_flow_cropped(around | {"flow_mast": places | typed})
    own = {"flow": cropped.get("flow"), "flow_mast": {n: cropped["flow_mast"][n] for n in places}}
    return {name: value for name, value in own.items() if value}


def _flow(file: IO[bytes], name: str, field: str) -> Any:
    try:
        return read_flow(file, name)
    except InputError as error:
        raise InputError(str(error), field) from None
