"""The files of XCP-D."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from hodgeflow.io.runs.upstream import NO_NUISANCE
from hodgeflow.io.tools import fmriprep

NAME = "XCP-D"
FILES = {
    "other": r"_(outliers|motion|design|coverage|relmat|pearsoncorrelation|reho|alff|qc)\b"
    r"|_conmat\.|stat-(?!mean).*_bold\.|_boldmap\.",
    "image": r"desc-denoised(_hash-[^_]+)?_bold\.nii(\.gz)?$",
}
COMPANIONS = {
    "denoised": r"_desc-denoised(_hash-[^_]+)?_bold(\.dtseries)?\.json$",
    "design": r"_design\.tsv(\.gz)?$",
    "outliers": r"_outliers\.tsv(\.gz)?$",
    "motion": r"_motion\.tsv(\.gz)?$",
}
"""The files that lie beside a run and describe it."""
JOINED_OVER = ("run", "dir", "acq")
"""The entities that the name of a concatenation may lack."""
MASK_COLUMN = "framewise_displacement"
"""In the outliers table, where 1 marks a frame to drop."""
FILTERED_DISPLACEMENT = "framewise_displacement_filtered"

_DENOISED = re.compile(
    r"sub-.*_((seg|atlas)-.*_timeseries|desc-(denoised|interpolated)[A-Za-z]*(_hash-[^_]+)?_bold)\."
)
_GLOBAL = "(?:global.?signal|gsr)"
_TISSUE = {"white_matter", "csf"}


def _expanded(names: Iterable[str], ends: int = 4) -> set[str]:
    terms = ("", "_derivative1", "_power2", "_derivative1_power2")[:ends]
    return {name + term for name in names for term in terms}


# Each model's columns. Numbered columns count as one, under the name of their family.
_ACOMPCOR = _expanded(fmriprep.MOTION, 2) | {"comp_cor"}
_MODELS = {
    "24P": _expanded(fmriprep.MOTION),
    "27P": _expanded(fmriprep.MOTION) | _TISSUE | {"global_signal"},
    "36P": _expanded([*fmriprep.MOTION, *_TISSUE, "global_signal"]),
    "acompcor": _ACOMPCOR,
    "acompcor_gsr": _ACOMPCOR | _TISSUE | {"global_signal"},
    "aroma": _TISSUE | {"aroma"},
    "aroma_gsr": _TISSUE | {"aroma", "global_signal"},
    "gsr_only": {"global_signal"},
}
_FAMILIES = {"comp_cor": r"[acw]_comp_cor_\d+", "aroma": r"aroma_(orth_)?motion_\d+"}
_NOT_GLOBAL = re.compile(
    r"(trans|rot)_[xyz].*|(white_matter|csf|cosine|framewise_displacement|rmsd|(std_)?dvars).*"
    r"|comp_cor|aroma|t_comp_cor_\d+|(motion|non_steady_state)_outlier.*"
)


def wrote(path: str) -> bool:
    """Whether the name is that of a denoised series."""
    return bool(_DENOISED.search(Path(path).name))


def is_a(kind: str, path: str) -> bool:
    """Whether the name is that of one of the ``COMPANIONS``."""
    return bool(re.search(COMPANIONS[kind], path))


def unhashed(column: str) -> str:
    """A column's name without what the multiverse layout adds to it.

    >>> unhashed("rot_x_hash-e083b4a2")
    'rot_x'
    """
    return re.sub(r"_hash-[0-9A-Za-z+]+$", "", column)


def regresses_global_signal(model: object) -> bool:
    """Whether it is the name of a nuisance model that holds the global signal."""
    names = (name.lower() for name, terms in _MODELS.items() if "global_signal" in terms)
    return str(model).strip().lower() in names


def model_of_design(columns: Iterable[str]) -> dict[str, Any]:
    """The nuisance model with these regressors, and whether the global signal is among them.

    >>> model_of_design(["global_signal", "linear_trend", "intercept"])
    {'nuisance': 'gsr_only', 'global_signal': True}
    >>> model_of_design(["csf", "my_signal"])
    {'nuisance': 'custom, 2 regressors', 'global_signal': None}
    """
    names = [re.sub(r"(_filtered)?(_orth)?$", "", name, count=1) for name in columns]
    names = [n for n in names if not re.fullmatch("intercept|linear_trend|signal__.*", n)]
    terms = {
        next((family for family, rule in _FAMILIES.items() if re.fullmatch(rule, name)), name)
        for name in names
    }
    if "comp_cor" in terms:  # the cosines that go with it differ in number with the run's length
        terms = {term for term in terms if not term.startswith("cosine")}
    custom = f"custom, {len(names)} regressor{'s' * (len(names) != 1)}" if names else NO_NUISANCE
    # A column of an unknown name may be the global signal.
    absent = False if all(map(_NOT_GLOBAL.fullmatch, terms)) else None
    return {
        "nuisance": next((name for name, model in _MODELS.items() if model == terms), custom),
        "global_signal": any(re.fullmatch(_GLOBAL, term) for term in terms) or absent,
    }


def model_of_sidecar(content: Mapping[str, Any]) -> dict[str, Any]:
    """The same from a sidecar, where versions before 0.10 name the model."""
    stated = content.get("NuisanceParameters", content.get("nuisance parameters"))
    text = " ".join(str(stated or "").split())
    named = text.lower()
    if named in ("", "n/a"):
        return {}
    if named == "none":
        return {"nuisance": NO_NUISANCE, "global_signal": False}
    for name, model in _MODELS.items():
        if named == name.lower():
            return {"nuisance": text, "global_signal": "global_signal" in model}
    # Names that deny it, and settings that switch it off, do not count.
    rest = re.sub(rf"(no|without)\W?_?{_GLOBAL}|{_GLOBAL}': (false|none|0)", "", named)
    return {
        "nuisance": text if isinstance(stated, str) and len(text) <= 40 else "custom",
        "global_signal": bool(re.search(_GLOBAL, rest)) or (False if rest != named else None),
    }


def filters_of_sidecar(content: Mapping[str, Any], path: str) -> object:
    """The sidecar's ``SoftwareFilters``, also from the key that early versions had for them."""
    band = content.get("Freq Band")
    if isinstance(band, list) and len(band) == 2:
        return {"High-pass cutoff (Hz)": band[0], "Low-pass cutoff (Hz)": band[1]}
    stated = content.get("SoftwareFilters", "n/a")
    return {} if stated is None and wrote(path) else stated  # null if the filter was switched off


def runs_joined(content: Mapping[str, Any]) -> int:
    """How many series of one kind ``Sources`` lists. Only a concatenation has several."""
    sources = content.get("Sources")
    names = [str(source) for source in sources] if isinstance(sources, list) else []
    kinds = Counter(name.rpartition("_")[2] for name in names if wrote(name))
    return max(kinds.values(), default=0)


def left_uncensored(content: Mapping[str, Any], has_motion: bool) -> bool:
    """Whether the sidecar of a denoised run shows that censoring was off.

    The outliers table is written only if it is on, and is then among the image's ``Sources``.
    A concatenation lists only its runs there, and so tells nothing.
    """
    sources = content.get("Sources")
    if not isinstance(sources, list) or "RepetitionTime" not in content:
        return False
    names = [str(source) for source in sources]
    if any(wrote(name) or is_a("outliers", name) for name in names):
        return False
    return has_motion or any(map(fmriprep.names_a_series, names))
