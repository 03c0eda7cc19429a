# The case study's figures.


rule eigenmodes_figure:
    input:
        regions=REGIONS,
        complex=COMPLEX,
        summary=out("complex/summary.json"),
        spectrum=out("complex/spectrum.tsv"),
        vectors=out("complex/eigenvectors.npy"),
        potentials=out("work/potentials.npy"),
    output:
        figure("eigenmodes"),
    log:
        out("logs/figures/eigenmodes.log"),
    conda:
        IMAGING
    resources:
        mem_mb=sizing.memory(job=1000, base=1000),
        runtime=sizing.minutes(),
    params:
        code=code_hash("eigenmodes_figure"),
    script:
        "../scripts/eigenmodes_figure.py"


rule flows_figure:
    input:
        regions=REGIONS,
        edges=out("group/edges.tsv"),
        networks=out("group/networks.tsv"),
        triplets=out("group/triplets.tsv"),
        caveats=out("work/caveats.json"),
    output:
        figure("flows"),
    log:
        out("logs/figures/flows.log"),
    conda:
        IMAGING
    resources:
        mem_mb=sizing.memory(job=1000, base=1000),
        runtime=sizing.minutes(),
    params:
        inference=setting("inference", "correction", "alpha"),
        code=code_hash("flows_figure"),
    script:
        "../scripts/flows_figure.py"


rule regions_figure:
    input:
        regions=REGIONS,
        table=out("group/regions.tsv"),
        caveats=out("work/caveats.json"),
    output:
        figure("regions"),
    log:
        out("logs/figures/regions.log"),
    conda:
        IMAGING
    resources:
        mem_mb=sizing.memory(job=1000, base=1000),
        runtime=sizing.minutes(),
    params:
        inference=setting("inference", "correction", "alpha"),
        code=code_hash("regions_figure"),
    script:
        "../scripts/regions_figure.py"


rule energy_figure:
    input:
        energy=out("subjects/energy.tsv"),
    output:
        figure("energy"),
    log:
        out("logs/figures/energy.log"),
    conda:
        IMAGING
    resources:
        mem_mb=sizing.memory(job=1000, base=1000),
        runtime=sizing.minutes(),
    params:
        code=code_hash("energy_figure"),
    script:
        "../scripts/energy_figure.py"


for name in ("eigenmodes", "flows", "regions", "energy"):
    FIGURES.extend(out(f"figures/{name}.{extension}") for extension in ("png", "pdf"))
