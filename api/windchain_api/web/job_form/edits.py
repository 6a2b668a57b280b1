"""The buttons that change a form without sending its job. They work without the script."""

from windchain.plant import PRESETS
from windchain_api.web.job_form.kinds import form_of
from windchain_api.web.job_form.offers import Offers
from windchain_api.web.job_form.rows import MORE, PRESET, Plans
from windchain_api.web.job_form.texts import KEPT, Texts, first, prefixed, rows_of, under


def edit(texts: Texts, button: str, offers: Offers) -> str:
    """Apply a button to the form, and return the id of the element that gets the focus."""
    match button.split():
        case ["add", name, column]:
            new = f"{name}.{max(rows_of(texts, name), default=-1) + 1}.{column}"
            texts[new] = [""]
            return new
        case ["remove", name, number]:
            _remove(texts, f"{name}.{number}.")
            return f"add-{name}"
        case ["another", name]:
            texts[name] = [*texts.get(name, [""]), ""]
            return f"{name}-{len(texts[name])}"
        case ["drop", name, place]:
            texts[name] = [one for at, one in enumerate(texts.get(name, ()), 1) if str(at) != place]
            return f"add-{name}"
        case ["more", row]:
            texts[row + MORE] = ["yes"]
            return f"{row}fold-1"
        case ["copy", row]:
            if preset := PRESETS.get(first(texts, row + PRESET)):
                plans = form_of("farm").controls["operations"]
                assert isinstance(plans, Plans)
                _remove(texts, row)
                texts |= prefixed(plans.row.write(preset), row)
                return f"{row}name"
            return row + PRESET
        case ["every", name]:
            _add_every_site(texts, name, offers)
            return f"add-{name}"
        case ["kind", kind, *of_study]:
            _change_kind(texts, kind, bool(of_study))
    return ""


def _remove(texts: Texts, prefix: str) -> None:
    for name in under(texts, prefix):
        del texts[prefix + name]


def _add_every_site(texts: Texts, name: str, offers: Offers) -> None:
    rows = rows_of(texts, name)
    free = [number for number, row in rows.items() if not first(row, "site")]
    taken, last = {first(row, "site") for row in rows.values()}, max(rows, default=-1)
    for at, site in enumerate(site for site in offers.winds if site not in taken):
        texts[f"{name}.{free[at] if at < len(free) else last + 1 + at}.site"] = [site]


def _change_kind(texts: Texts, kind: str, of_study: bool) -> None:
    """Keep what the other kind's form has a control for. The page shows, and so sends, no more."""
    controls = form_of(kind, of_study).controls
    known = {name.partition(".")[0] for name in controls}
    for name, control in controls.items():
        if not control.usual or name == "start":
            texts.pop(name, None)
        elif control.widget == "choice" and name in texts:
            texts[name] = texts[name][:1]
    if "members" in controls and not rows_of(texts, "members"):
        for name in ("site", "height_m", f"{KEPT}layout"):
            texts[f"members.0.{name}"] = texts.get(name, [])
    elif not first(texts, "site"):
        texts["site"] = texts.get("members.0.site", [])
    for name in under(texts, KEPT):
        if name.partition(".")[0] not in known:
            del texts[KEPT + name]
    if "members" not in controls:
        _remove(texts, "members.")
    texts |= {"kind": [kind], "of": ["study"] * of_study, "rerun": []}
