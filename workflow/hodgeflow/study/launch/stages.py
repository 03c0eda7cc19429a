"""The stages of a study with what each needs and makes, and the targets that ask for them."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from importlib.metadata import version
from typing import Any
from urllib.parse import quote

from hodgeflow.study.design import measures_of
from hodgeflow.study.launch.code import workflow_hash
from hodgeflow.study.launch.plan import Plan
from hodgeflow.study.launch.sizing import Cost, reading_cost
from hodgeflow.study.measures import MEASURES
from hodgeflow.study.stages import work as w

_NAMING = (
    "data.regions data.atlas data.subset data.networks data.connectome_variable "
    "data.connectome_names"
)
_DOMAIN = (w.COMPLEX, w.REGIONS)
_SUBJECTS = (w.CLEANED, *_DOMAIN)
_CAVEATS = ("cohort/joins.tsv", "cohort/upstream.tsv")
_SAMPLE = (w.FLOWS, w.TIMING, w.COHORT, *_DOMAIN, *_CAVEATS)
_CASE_STUDY = ("eigenmodes", "flows", "regions")
_INFERENCE = ("energy", "nulls", "latency", "circulation", "reliability", "energy_spectrum")


@dataclass(frozen=True)
class Stage:
    name: str
    """Also that of its rule."""
    function: str
    """``module.function`` in study/stages/."""
    makes: Sequence[str]
    """Paths under the results, with ``{part}``. One without an extension is a folder."""
    needs: Sequence[str] = ()
    settings: str = ""
    """Sections and keys of the config, or ``*`` for all."""
    given: Callable[[str, str], Mapping[str, Any]] = lambda variant, part: {}
    files: Callable[[str], Sequence[str]] = lambda part: ()
    """The user's files that a part reads."""
    parts: Sequence[str] = ("",)
    """A job runs for each, such as each batch."""
    batches: Callable[[str], Sequence[str]] | None = None
    """The batches that a part needs, if not its own or all."""
    target: str = "tables"
    varied: bool = False
    """Whether each variant of `sensitivity` can have its own."""
    imaging: bool = False
    """Whether it needs envs/imaging.yaml."""
    cost: Cost = Cost()  # noqa: RUF009

    @property
    def parted(self) -> bool:
        return self.parts != ("",)

    @property
    def notes(self) -> str:
        """The file of its warnings."""
        return f"work/notes/{self.name}{'/{part}' * self.parted}.json"

    @property
    def outputs(self) -> list[str]:
        sidecars = [
            path.removesuffix("tsv") + "json" for path in self.makes if path.endswith(".tsv")
        ]
        return [*self.makes, *sidecars, self.notes]

    @property
    def results(self) -> list[str]:
        return [path for path in self.makes if not path.startswith("work/")]


def stages(plan: Plan) -> dict[str, Stage]:
    tables = [*_structure(plan), *_subjects(plan), *_group(plan)]
    made = [path for stage in tables for path in stage.results]
    summary = Stage(
        "summary",
        "summary.summary",
        ["summary.json", w.VERSIONS],
        needs=[*made, *(stage.notes for stage in tables)],
        given=lambda *_: {"notes": plan.notes},
    )
    listed = [*tables, summary, *_shown(plan, made), *_on_request(plan, made)]
    return {stage.name: stage for stage in listed}


def targets(listed: Mapping[str, Stage]) -> dict[str, list[Stage]]:
    """The stages whose results each target asks for."""
    found: dict[str, list[Stage]] = {}
    for stage in listed.values():
        if stage.target:
            found.setdefault(stage.target, []).append(stage)
    found["dynamics"].append(listed["inference_figures"])
    return {"all": found["tables"] + found["figures"] + found["report"], **found}


def _tsv(folder: str, *names: str) -> list[str]:
    return [f"{folder}/{name}.tsv" for name in names]


def _figures(
    name: str, figures: Sequence[str], needs: Sequence[str], target: str, more: str = ""
) -> Stage:
    return Stage(
        name,
        "figures.figures",
        _pictures(figures),
        needs,
        f"inference {more}",
        given=lambda *_: {"figures": figures},
        target=target,
        imaging=True,
        cost=Cost(memory=(1000, 1000, 0)),
    )


def _pictures(names: Sequence[str]) -> list[str]:
    return [f"figures/{name}.{kind}" for name in names for kind in ("png", "pdf")]


def _structure(plan: Plan) -> list[Stage]:
    naming = plan.files("regions", "atlas") or list(plan.connectomes)[:1]
    images, batches = bool(plan.config["data"]["atlas"]), list(plan.batches)
    surveyed = plan.config["exclude"]["bad_regions"] == "drop_region"
    by_signal = plan.config["complex"]["triangles"] == "signal"

    def runs(variant: str, batch: str) -> dict[str, Any]:
        return {"batch": plan.batch(batch), "settings": plan.cleaning(variant)}

    survey = Stage(
        "survey",
        "runs.survey",
        [w.SURVEYS],
        (),
        _NAMING,
        given=lambda variant, batch: runs(variant, batch) | {"naming": naming[0]},
        files=lambda batch: naming + plan.functional(batch),
        parts=batches,
        imaging=images,
        cost=reading_cost(plan),
    )
    return [
        *[survey] * surveyed,
        Stage(
            "regions",
            "regions.regions",
            ["cohort/regions.tsv", w.REGIONS],
            [w.SURVEYS] * surveyed,
            f"example {_NAMING}",
            given=lambda *_: {"naming": naming[0]},
            files=lambda _: naming,
            imaging=images,
            cost=Cost(memory=(1000, 200, 0)),
        ),
        Stage(
            "group_connectome",
            "structure.connectome",
            [w.CONNECTOME],
            [w.REGIONS],
            "data.subset data.connectome_variable data.connectome_names",
            given=lambda *_: {"shares": plan.connectomes},
            files=lambda _: list(plan.connectomes),
            cost=Cost((500, 500, 0), (10, 0, 0.02)),
        ),
        Stage(
            "clean",
            "runs.clean",
            [w.CLEANED, w.RECORDS],
            [w.REGIONS],
            given=runs,
            files=lambda batch: plan.functional(batch) + plan.files("atlas"),
            parts=batches,
            varied=True,
            imaging=images,
            cost=reading_cost(plan),
        ),
        Stage(
            "complex",
            "structure.fill",
            [
                *(w.COMPLEX, *_tsv("complex", "edges", "triangles")),
                *("complex/summary.json", "complex/B1.npz", "complex/B2.npz"),
            ],
            [w.CONNECTOME, w.REGIONS, *[w.CLEANED] * by_signal],
            "complex" + " signal" * by_signal,
            varied=True,
            cost=Cost((500, 1500, by_signal), (10, 5, 0.01 * by_signal)),
        ),
        Stage(
            "eigenbasis",
            "structure.modes",
            ["complex/spectrum.tsv", "complex/eigenvectors.npy"],
            [w.COMPLEX],
            cost=Cost((1500, 2000, 0), (10, 20, 0)),
        ),
    ]


def _subjects(plan: Plan) -> list[Stage]:
    paired = any(model["test"] == "session" for model in plan.config["models"].values())
    count, batches = plan.config["surrogates"]["count"], list(plan.batches)
    return [
        Stage(
            "flow",
            "subjects.flows",
            [w.FLOWS, w.SUMS],
            [*_SUBJECTS, w.CONNECTOME],
            "signal surrogates inference.seed",
            given=lambda *_: {"factors": ["session"] * paired},
            parts=batches,
            varied=True,
            cost=Cost((500, 1500, 0), (10, 2, 0.2 + 0.05 * count)),
        ),
        Stage(
            "latency_template",
            "subjects.template",
            [w.TEMPLATE],
            _SUBJECTS,
            given=lambda *_: {"subjects": plan.template_subjects},
            batches=lambda _: plan.template_batches,
            varied=True,
            cost=Cost((500, 1000, 0), (10, 15, 0)),
        ),
        Stage(
            "timing",
            "subjects.timing",
            [w.TIMING],
            [*_SUBJECTS, w.TEMPLATE],
            "signal",
            given=lambda *_: {"factors": ["session"] * paired},
            parts=batches,
            varied=True,
            cost=Cost((500, 1500, 0), (10, 2, 0.5)),
        ),
        Stage(
            "mode_energy",
            "dynamics.mode_energy",
            [w.MODES],
            [*_SUBJECTS, "complex/spectrum.tsv", "complex/eigenvectors.npy"],
            "signal inference.seed",
            parts=batches,
            cost=Cost((1000, 1500, 0), (10, 2, 0.2)),
        ),
    ]


def _group(plan: Plan) -> list[Stage]:
    between = 500 + 24e-6 * len(plan.subjects) ** 2  # MB, with three subjects × subjects matrices
    by_subject = dict.fromkeys(f"{m.table}.tsv" for m in MEASURES.values() if not m.wide)
    tested = [name for name, measure in MEASURES.items() if measure.tested]

    def model(name: str, settings: Mapping[str, Any]) -> Stage:
        settings = {**settings, "measures": measures_of(settings)}
        return Stage(
            f"model_{name}",
            "models.model",
            _tsv(f"models/{name}", "design", *settings["measures"]),
            [*_SAMPLE, "cohort/quality.tsv"],
            "inference data.participants data.subject_column data.missing",
            given=lambda *_: {"name": name, "model": settings},
            files=lambda _: plan.files("participants"),
            cost=Cost((500, 1000, 1.5), (10, 10, 0.5)),
        )

    return [
        Stage(
            "quality",
            "cohort.cohort",
            [*_tsv("cohort", "quality", "excluded"), *_CAVEATS, w.COHORT],
            [w.RECORDS, w.FLOWS, w.SUMS, w.REGIONS, w.CONNECTOME],
            "exclude.subjects",
            varied=True,
            cost=Cost((500, 500, 0.1)),
        ),
        Stage(
            "group_tests",
            "group.group_tests",
            [
                *(*by_subject, "subjects/potential.tsv", "subjects/flow.npy"),
                *_tsv("group", "edges", *tested, "lead_matrix"),
            ],
            [*_SAMPLE, w.SUMS],
            "inference",
            varied=True,
            cost=Cost((500, 1200, 1.5), (10, 5, 0.01)),
        ),
        Stage(
            "nulls",
            "nulls.nulls",
            [
                *_tsv("group", "curl_share", "reproducible", "circulation", "circulation_edges"),
                "subjects/reproducible.tsv",
            ],
            _SAMPLE,
            "inference",
            varied=True,
            cost=Cost((between, 800, 2.2), (10, 5, 0.02)),
        ),
        Stage(
            "reliability",
            "reliability.reliability",
            _tsv("group", "reliability", "icc", "motion"),
            [*_SAMPLE, "cohort/quality.tsv"],
            "inference",
            cost=Cost((between, 1000, 2.2), (10, 5, 0.02)),
        ),
        Stage(
            "energy_spectrum",
            "dynamics.energy_spectrum",
            ["group/energy_spectrum.tsv"],
            [w.MODES, w.COHORT, "complex/spectrum.tsv"],
            cost=Cost((500, 0, 0.2)),
        ),
        *(model(*named) for named in plan.config["models"].items()),
    ]


def _shown(plan: Plan, tables: list[str]) -> list[Stage]:
    """Two jobs draw the usual figures, since loading the libraries takes longer than a figure."""
    own = [path for path in tables if not path.startswith("models/")]
    models = [f"model-{name}" for name in plan.config["models"]]
    drawn = [
        _figures("case_study_figures", _CASE_STUDY, own, "figures"),
        _figures("inference_figures", _INFERENCE, own, "figures"),
        *[_figures("model_figures", models, tables, "figures", "models")] * bool(models),
    ]
    pictures = [path for stage in drawn for path in stage.makes if path.endswith(".png")]
    groups = plan.input_groups()
    regional = [f"/{name}.tsv" for name, measure in MEASURES.items() if measure.regional]
    mapped = [p for p in tables if p.startswith(("group/", "models/")) and p.endswith((*regional,))]
    maps = Stage(
        "maps",
        "record.maps",
        ["maps"],
        [*mapped, w.REGIONS],
        "data.atlas",
        files=lambda _: plan.files("atlas"),
        target="report",
        imaging=True,
        cost=Cost((2000, 0, 0)),
    )
    return [
        *drawn,
        *[maps] * bool(plan.config["data"]["atlas"]),
        Stage(
            "checksums",
            "checksums.checksums",
            [w.CHECKSUMS],
            given=lambda _, group: {"paths": groups[group]},
            files=groups.__getitem__,
            parts=[group for group, paths in groups.items() if paths],
            target="",
            cost=Cost(minutes=reading_cost(plan).minutes),
        ),
        Stage(
            "report_page",
            "record.report",
            [
                *("report.html", "methods.md", "methods.bib", "dataset_description.json"),
                *("provenance/provenance.json", "provenance/inputs.tsv"),
            ],
            [*tables, *pictures, "summary.json", w.CHECKSUMS, w.VERSIONS],
            "*",
            given=lambda *_: {
                "run": {"code": workflow_hash(), "snakemake": version("snakemake")},
                "connectomes": len(plan.connectomes),
            },
            target="report",
            imaging=True,
            cost=Cost((1000, 200, 0)),
        ),
    ]


def _on_request(plan: Plan, tables: list[str]) -> list[Stage]:
    by_file = {quote(subject, safe=""): subject for subject in plan.subjects}
    first, over_time = next(iter(plan.subjects)), "subjects/energy_over_time"
    compared = ["curl_share", "reproducible", "circulation"]
    compared += [name for name, measure in MEASURES.items() if measure.tested]
    by_variant = [*_tsv("group", *compared), "cohort/quality.tsv"]
    sensitivity = [
        *_tsv("sensitivity", "summary", "rewired", "rewirings"),
        "sensitivity/findings.json",
    ]
    return [
        Stage(
            "wide_tables",
            "group.wide_tables",
            (),
            _SAMPLE,
            target="subject_tables",
            cost=Cost((500, 1200, 20), (10, 5, 0.5)),
        ),
        Stage(
            "edge_signal",
            "dynamics.edge_signal",
            ["subjects/edge_signal/{part}.npy", "subjects/edge_signal/{part}/frames.tsv"],
            _SUBJECTS,
            "signal",
            given=lambda _, part: {"subject": by_file[part]},
            parts=list(by_file),
            batches=lambda part: [plan.batch_of[by_file[part]]],
            target="edge_signals",
            cost=Cost((500, 500, 0), (10, 2, 0)),
        ),
        Stage(
            "energy_over_time",
            "dynamics.over_time",
            [over_time],
            _SUBJECTS,
            "signal",
            target="dynamics",
            cost=Cost((500, 1500, 0), (10, 2, 0.1)),
        ),
        _figures(
            "over_time_figure", ["energy_over_time"], [over_time, "subjects/energy.tsv"], "dynamics"
        ),
        Stage(
            "rewired",
            "sensitivity.rewired",
            [w.GRAPHS],
            _SUBJECTS,
            "signal inference.seed",
            given=lambda _, part: {"graph": int(part)},
            parts=[str(n) for n in range(plan.config["sensitivity"]["rewirings"] + 1)],
            target="",
            cost=Cost((500, 2000, 0), (10, 10, 0.1)),
        ),
        Stage(
            "sensitivity_tables",
            "sensitivity.compare_variants",
            sensitivity,
            [
                *(folder + path for folder in plan.variants for path in by_variant),
                w.GRAPHS,
                *_CAVEATS,
            ],
            "inference",
            given=lambda *_: {"varied": plan.variants, "compared": compared},
            target="sensitivity",
        ),
        _figures("sensitivity_figure", ["sensitivity"], sensitivity, "sensitivity"),
        Stage(
            "paper_figures",
            "figures.paper_figures",
            _pictures([f"paper/figure{number}" for number in range(1, 9)]),
            [*_SUBJECTS, w.CONNECTOME, *_pictures(_CASE_STUDY)],
            "signal",
            given=lambda *_: {"subject": first, "copied": _CASE_STUDY},
            batches=lambda _: [plan.batch_of[first]],
            target="paper",
            imaging=True,
            cost=Cost((1000, 1000, 0)),
        ),
        Stage(
            "paper_comparison",
            "paper.compare_with_paper",
            ["paper/comparison.tsv", "paper/comparison.txt"],
            tables,
            "*",
            target="paper",
        ),
    ]
