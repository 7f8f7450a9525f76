"""Warns of names of resources that may be slips."""

import re
from collections.abc import Container

from drfjssp_pymoo.io.lab import lists
from drfjssp_pymoo.io.lab.needs import SUM_REMEDIES
from drfjssp_pymoo.io.lab.resources import Resources
from drfjssp_pymoo.io.lab.typos import Lookalikes, spelling
from drfjssp_pymoo.io.log import shown

# What exports and planners write for "no value" or "any one". Each might also be a name.
_PLACEHOLDER = re.compile(
    r"null|nan|nil|#n/a|<na>|tb[acd]|\?+|\*|any(one|body)?|all|unattended|unassigned|nobody"
)
_LISTED_SHARE = 0.75  # of the names; if so many are listed, the others look like slips


def warn_of_slips(resources: Resources, families: set[str]) -> None:
    """Doubt the names that no second table confirms, and a family like one of `families`."""
    for kind, drafts in list(resources.drafts.items())[:2]:
        seen = Lookalikes()
        others_have_shifts = kind == "worker" and any(d.has_shifts for d in drafts.values())
        n_listed = sum(bool(draft.listed_in) for draft in drafts.values())
        most_are_listed = n_listed >= _LISTED_SHARE * len(drafts)
        # The best attested first, so that the warning points at the likely slip.
        for label in sorted(drafts, key=lambda n: (not drafts[n].is_confirmed, -drafts[n].uses)):
            draft, close = drafts[label], seen.of(label)
            seen.add(label)
            if draft.is_confirmed:
                continue
            confirm = "or list it in the resources table"
            if _PLACEHOLDER.fullmatch(label.casefold()) or (kind, label) == ("machine", "NA"):
                remedy = f"empty the cell for none, name several with | between them, {confirm}"
                warning = f"is read as the name of one {kind}; {remedy}"
            elif lists.may_be_a_sum(label) and "+" in label:
                warning = f"is read as one {kind}; {SUM_REMEDIES[kind]}, {confirm}"
            elif close and (draft.uses <= 2 or spelling(close) == spelling(label)):
                warning = f"looks like a slip of {shown(close)}; correct it, {confirm}"
            elif re.search(r"[,;\n]", label) or _joins(label, drafts):
                warning = f"is read as one {kind}; put | between several, {confirm}"
            elif kind == "worker" and resources.skills and label not in resources.skills:
                warning = f"is no skill, so it is read as a person; correct it, {confirm}"
            elif others_have_shifts and not draft.has_shifts:
                warning = f"has no shifts, so is there day and night; add them, {confirm}"
            elif most_are_listed:
                warning = f"is read as a further {kind}; correct it, {confirm} like the others"
            else:
                continue
            draft.first_row.warning(f"{kind}s", f"{shown(label)} {warning}")
    known = Lookalikes(families - {""})
    for draft in resources.drafts["machine"].values():
        family = draft.terms.get("set_up_for", "")
        if draft.listed_in and family not in families and (close := known.of(family)):
            other = f"{shown(family)} is read as another family than {shown(close)}"
            draft.listed_in.warning("set_up_for", f"{other}; spell them alike if they are one")


def _joins(label: str, known: Container[str]) -> bool:
    """Whether a label is like Ana/Ben or 'M1 M2', with names that also stand alone."""
    parts = re.split(r"[/&+]| and | or ", label)
    if len(parts) > 1 and all(parts):
        return any(part.strip() in known for part in parts)
    return " " in label and all(word in known for word in label.split())
