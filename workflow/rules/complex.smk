# Connectomes → group mean → graph → complex → Hodge eigenbasis.


rule group_connectome:
    input:
        connectomes=declarable(plan.connectomes),
        regions=REGIONS,
    output:
        mean=CONNECTOME,
        notes=out("work/notes/connectome.json"),
    log:
        out("logs/group_connectome.log"),
    conda:
        NUMERICS
    resources:
        mem_mb=sizing.memory(job=500),
        runtime=sizing.minutes(subject=0.02),
    params:
        shares=verbatim(plan.connectomes),
        data=setting("data", "subset", "connectome_variable", "connectome_names"),
        files=fingerprint(plan.connectomes),
        code=code_hash("group_connectome"),
    script:
        "../scripts/group_connectome.py"


FROM_SIGNAL = plan.config["complex"]["triangles"] == "signal"


rule complex:
    input:
        connectome=CONNECTOME,
        regions=REGIONS,
        cleaned=CLEANED if FROM_SIGNAL else [],
    output:
        **tables(varied, "complex", "edges", "triangles"),
        summary=varied("complex/summary.json"),
        b1=varied("complex/B1.npz"),
        b2=varied("complex/B2.npz"),
        stored=varied("work/complex.npz"),
        notes=varied("work/notes/complex.json"),
    log:
        varied("logs/complex.log"),
    conda:
        NUMERICS
    resources:
        mem_mb=sizing.memory(job=1500, subject=1.0 * FROM_SIGNAL),
        runtime=sizing.minutes(job=5, subject=0.01 * FROM_SIGNAL),
    params:
        complex=setting("complex"),
        signal=setting("signal") if FROM_SIGNAL else None,
        code=code_hash("complex"),
    script:
        "../scripts/complex.py"


rule eigenbasis:
    input:
        complex=COMPLEX,
    output:
        **tables(out, "complex", "spectrum"),
        vectors=out("complex/eigenvectors.npy"),
        potentials=out("work/potentials.npy"),
        notes=out("work/notes/eigenbasis.json"),
    log:
        out("logs/eigenbasis.log"),
    conda:
        NUMERICS
    resources:
        mem_mb=sizing.memory(job=2000, base=1500),
        runtime=sizing.minutes(job=20),
    params:
        code=code_hash("eigenbasis"),
    script:
        "../scripts/eigenbasis.py"


TABLES.extend(out(f"complex/{name}.tsv") for name in ("edges", "triangles", "spectrum"))
TABLES.append(out("complex/summary.json"))
NOTES.extend(out(f"work/notes/{name}.json") for name in ("connectome", "complex", "eigenbasis"))
