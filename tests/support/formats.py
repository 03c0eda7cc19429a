"""One cohort written in every format, each with the library or the layout of the tool itself.

Three tables of writers. Each takes a folder that exists, a file stem such as ``sub-01`` and the
data, and returns the path and the ``data`` options of the config that reading it needs:

    SERIES[name](folder, stem, values, names, tr)     values are time × regions
    CONNECTOMES[name](folder, stem, weights, names)   weights are symmetric, with a zero diagonal
    REGIONS[name](folder, stem, table)                table has name, network, x, y and z

Reading gives back the numbers to rounding in double precision, with two exceptions: GIFTI
(``micapipe``) holds single precision, and needs an even number of regions. The lookup tables and
lists in ``NAMES_ONLY`` hold no networks or coordinates. Writers that name their regions store them
in reverse order, so that a reader must join by name. Only images store ``tr``.
"""

import bz2
import gzip
import io
import zipfile

import h5py
import nibabel as nib
import numpy as np
import pandas as pd
import scipy.io
import scipy.sparse
from nibabel import cifti2

SERIES, CONNECTOMES, REGIONS = {}, {}, {}
R2R = "number of tracts r2r"
NAMES_ONLY = ("freesurfer", "fsl", "workbench", "list")


def writer(table, name, ending, **options):
    """Register ``write(path, *data)``, which may return further options."""

    def register(write):
        def run(folder, stem, *data):
            path = folder / f"{stem}{ending}"
            return path, options | (write(path, *data) or {})

        table[name] = run
        return write

    return register


def save_v73(path, variables):
    """MATLAB's HDF5 layout: reversed axes, text as uint16, cells as references, sparse groups."""

    def put(group, name, value):
        if scipy.sparse.issparse(value):
            node, value = group.create_group(name), value.tocsc()
            node["data"] = value.data
            node["ir"], node["jc"] = value.indices.astype("u8"), value.indptr.astype("u8")
            node.attrs["MATLAB_sparse"] = np.uint64(value.shape[0])
            kind = "double"
        elif isinstance(value, dict):
            node, kind = group.create_group(name), "struct"
            for field, item in value.items():
                put(node, field, item)
        elif isinstance(value, list):
            store = group.file.require_group("#refs#")
            references = [put(store, str(len(store)), item).ref for item in value]
            node = group.create_dataset(name, data=[references], dtype=h5py.ref_dtype)
            kind = "cell"
        elif isinstance(value, str):
            units = np.frombuffer(value.encode("utf-16-le"), "<u2")
            node, kind = group.create_dataset(name, data=units[:, None]), "char"
        else:
            node, kind = group.create_dataset(name, data=np.atleast_2d(value).T), "double"
        node.attrs["MATLAB_class"] = np.bytes_(kind)
        return node

    with h5py.File(path, "w", userblock_size=512) as file:
        for name, value in variables.items():
            put(file, name, value)
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\x00\x02IM")


def cells(items):
    array = np.empty((1, len(items)), dtype=object)
    for i, item in enumerate(items):
        array[0, i] = item
    return array


def backwards(values, names):
    return pd.DataFrame(values, columns=list(names)).iloc[:, ::-1]


def surface(vertices, size, side="left"):
    return cifti2.BrainModelAxis.from_surface(np.asarray(vertices), size, f"cortex_{side}")


def save_cifti(path, values, axes, intent):
    image = cifti2.Cifti2Image(values, header=axes)
    image.nifti_header.set_intent(intent)
    image.to_filename(path)


def save_dlabel(path, labels, names, models):
    table = {0: ("???", (0, 0, 0, 0))} | {i: (n, (1, 0, 0, 1)) for i, n in enumerate(names, 1)}
    axes = (cifti2.LabelAxis(["parcels"], [table]), models)
    save_cifti(path, np.array([labels], dtype=np.float32), axes, "ConnDenseLabel")


def save_bold(path, volumes, affine, tr, unit="sec"):
    image = nib.Nifti1Image(volumes, affine)
    image.header.set_zooms((*image.header.get_zooms()[:3], tr))
    image.header.set_xyzt_units("mm", unit)
    image.to_filename(path)


@writer(SERIES, "xcpd", "_seg-Test_stat-mean_timeseries.tsv")
def _(path, values, names, tr):
    backwards(values, names).to_csv(path, sep="\t", index=False, na_rep="n/a")


@writer(SERIES, "xcpd-hash", "_hash-1a2b_atlas-Test_stat-mean_timeseries.tsv")
def _(path, values, names, tr):
    table = backwards(values, names).add_suffix("_hash-1a2b")
    table.to_csv(path, sep="\t", index=False, na_rep="n/a")


@writer(SERIES, "pandas-gzip", ".CSV.gz")
def _(path, values, names, tr):
    path.write_bytes(gzip.compress(backwards(values, names).to_csv().encode()))


@writer(SERIES, "pandas-unnamed", "_unnamed.csv")
def _(path, values, names, tr):
    pd.DataFrame(values).to_csv(path)


@writer(SERIES, "pandas-transposed", "_transposed.csv")
def _(path, values, names, tr):
    backwards(values, names).T.to_csv(path)


@writer(SERIES, "r", "_r.txt")
def _(path, values, names, tr):
    table = backwards(values, names).set_axis([str(i + 1) for i in range(len(values))])
    table.to_csv(path, sep=" ", index_label=False, quoting=2)


@writer(SERIES, "excel-german", "_excel.csv")
def _(path, values, names, tr):
    style = {"sep": ";", "decimal": ",", "encoding": "utf-16", "lineterminator": "\r\n"}
    backwards(values, names).to_csv(path, index=False, **style)


@writer(SERIES, "afni-1d", ".1D")
def _(path, values, names, tr):
    np.savetxt(path, values, header="written by 3dmaskave")


@writer(SERIES, "afni-netts", "_000.netts")
def _(path, values, names, tr):
    rows = np.column_stack([np.arange(1, len(names) + 1), values.T])
    np.savetxt(path, rows, fmt=["%d"] + ["%.17e"] * len(values), delimiter="\t")


@writer(SERIES, "npy", ".npy")
def _(path, values, names, tr):
    np.save(path, values)


@writer(SERIES, "npz", ".npz")
def _(path, values, names, tr):
    np.savez_compressed(path, values.T)


@writer(SERIES, "matlab", "_v5.mat", timeseries_variable="tc")
def _(path, values, names, tr):
    scipy.io.savemat(path, {"raw": values.T[:, ::-1], "tc": values.T}, do_compression=True)


@writer(SERIES, "matlab-7.3", "_v73.mat")
def _(path, values, names, tr):
    save_v73(path, {"run": {"series": values[:, ::-1], "labels": list(names)[::-1], "tr": tr}})


def conn_variables(values, names):
    tissues = [values[:, :1] + 1, values[:, :2] + 2, values[:, :3] + 3]
    return {
        "data": tissues + [column[:, None] for column in values.T[::-1]],
        "names": ["Grey Matter", "White Matter", "CSF", *list(names)[::-1]],
        "data_sessions": np.ones((len(values), 1)),
    }


@writer(SERIES, "conn", "_ROI_Subject001_Condition000.mat")
def _(path, values, names, tr):
    stored = conn_variables(values, names)
    scipy.io.savemat(path, {k: cells(v) if isinstance(v, list) else v for k, v in stored.items()})


@writer(SERIES, "conn-7.3", "_v73_ROI_Subject001_Condition000.mat")
def _(path, values, names, tr):
    save_v73(path, conn_variables(values, names))


@writer(SERIES, "ptseries", "_den-91k_timeseries.ptseries.nii")
def _(path, values, names, tr):
    parcels = [(name, surface([i], len(names))) for i, name in enumerate(list(names)[::-1])]
    axes = (cifti2.SeriesAxis(0, tr, len(values)), cifti2.ParcelsAxis.from_brain_models(parcels))
    save_cifti(path, values[:, ::-1], axes, "ConnParcelSries")


@writer(SERIES, "dtseries", "_bold.dtseries.nii")
def _(path, values, names, tr):
    """Two vertices a region, after a medial wall that the dlabel has and the series lacks."""
    count, atlas = len(names), path.parent / "atlas.dlabel.nii"
    labels, size = np.arange(count, 0, -1), count + 3
    whole = surface(range(size), size) + surface(range(size), size, "right")
    save_dlabel(atlas, np.r_[0, 0, 0, labels, 0, 0, 0, labels], names, whole)
    cortex = surface(range(3, size), size) + surface(range(3, size), size, "right")
    data = np.hstack([values[:, ::-1] * 0.5, values[:, ::-1] * 1.5])
    save_cifti(path, data, (cifti2.SeriesAxis(0, tr, len(values)), cortex), "ConnDenseSeries")
    return {"atlas": str(atlas)}


@writer(SERIES, "nifti", "_desc-preproc_bold.nii.gz")
def _(path, values, names, tr):
    """Two voxels a region; the atlas has twice the resolution and runs the other way in x."""
    count, atlas = len(names), path.parent / "atlas_dseg.nii.gz"
    labels = np.zeros((count, 3, 2), dtype=np.int16)
    labels[:, :2, 0] = np.arange(1, count + 1)[:, None]
    volumes = np.full((*labels.shape, len(values)), 1000.0)
    volumes[:, 0, 0], volumes[:, 1, 0] = values.T * 0.5, values.T * 1.5
    save_bold(path, volumes, np.diag([2.0, 2, 2, 1]), tr)
    fine = labels.repeat(2, 0).repeat(2, 1).repeat(2, 2)[::-1]
    affine = nib.affines.from_matvec(np.diag([-1.0, 1, 1]), [2 * count - 1.5, -0.5, -0.5])
    nib.Nifti1Image(fine, affine).to_filename(atlas)
    return {"atlas": str(atlas)}


@writer(CONNECTOMES, "mrtrix", "_mrtrix.csv")
def _(path, weights, names):
    np.savetxt(path, np.triu(weights) + 7 * np.eye(len(names)), fmt="%.17g", delimiter=",")


@writer(CONNECTOMES, "mrtrix-edited", "_edited.csv")
def _(path, weights, names):
    np.savetxt(path, np.tril(weights), fmt="%.17g", header="command_history: connectomeedit a b")


@writer(CONNECTOMES, "probtrackx", "_fdt_network_matrix")
def _(path, weights, names):
    directed = np.triu(weights) * 1.5 + np.tril(weights) * 0.5
    np.savetxt(path, directed, fmt="%.17g", delimiter="  ", newline="  \n")


@writer(CONNECTOMES, "labelled", "_labelled.tsv")
def _(path, weights, names):
    backwards(weights, names).set_axis(list(names)).to_csv(path, sep="\t")


@writer(CONNECTOMES, "pandas-unnamed", "_sc_unnamed.csv")
def _(path, weights, names):
    pd.DataFrame(weights).to_csv(path)


@writer(CONNECTOMES, "npy", "_sc.npy")
def _(path, weights, names):
    np.save(path, weights)


@writer(CONNECTOMES, "scipy-sparse", "_sc.npz")
def _(path, weights, names):
    scipy.sparse.save_npz(path, scipy.sparse.csr_array(weights))


@writer(CONNECTOMES, "matlab-sparse", "_sc_v5.mat")
def _(path, weights, names):
    scipy.io.savemat(path, {"sc": scipy.sparse.csc_array(weights), "subject": "01"})


@writer(CONNECTOMES, "matlab-7.3-sparse", "_sc_v73.mat")
def _(path, weights, names):
    save_v73(path, {"sc": scipy.sparse.csc_array(np.triu(weights))})


@writer(
    CONNECTOMES,
    "qsirecon",
    "_connectivity.mat",
    connectome_variable="atlas_Test_radius2_count_connectivity",
)
def _(path, weights, names):
    stored = {
        "atlas_Test_region_ids": np.arange(len(names), 0, -1),
        "atlas_Test_region_labels": np.array(list(names)[::-1]),
        "atlas_Test_radius2_meanlength_connectivity": 1 / (1 + weights[::-1, ::-1]),
        "atlas_Test_radius2_count_connectivity": weights[::-1, ::-1] + np.eye(len(names)),
    }
    scipy.io.savemat(path, stored, do_compression=True)


@writer(CONNECTOMES, "dsi-studio", ".count.pass.connectivity.mat")
def _(path, weights, names):
    name = np.frombuffer("".join(f"{n}\n" for n in list(names)[::-1]).encode() + b"\0", np.uint8)
    scipy.io.savemat(path, {"connectivity": weights[::-1, ::-1], "name": name}, format="4")


@writer(CONNECTOMES, "dsi-studio-r2r", ".r2r.connectivity.mat", connectome_variable=R2R)
def _(path, weights, names):
    name = np.frombuffer("".join(f"{n}\n" for n in list(names)[::-1]).encode(), np.uint8)
    stored = {R2R: weights[::-1, ::-1], "mean length(mm) r2r": 1 / (1 + weights), "name": name}
    scipy.io.savemat(path, stored | {"number of tracts t2r": weights[:, :1]}, format="4")


def as_text(matrix):
    stream = io.BytesIO()
    np.savetxt(stream, matrix)
    return stream.getvalue()


@writer(CONNECTOMES, "bzip2", "_weights.txt.bz2")
def _(path, weights, names):
    path.write_bytes(bz2.compress(as_text(weights)))


def save_tvb(path, weights, names=None, folder="", compress=False):
    members = {"weights.txt": as_text(weights), "tract_lengths.txt": as_text(1 / (1 + weights))}
    if names is not None:
        lines = (f"{name} {i}.5 -{i} {2 * i}\n" for i, name in enumerate(names))
        members["centres.txt"] = "".join(lines).encode()
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in members.items():
            stored = bz2.compress(content) if compress else content
            archive.writestr(folder + name + ".bz2" * compress, stored)
    return path


def micapipe(folder, stem, weights, names):
    count = len(names)
    path = folder / f"{stem}_atlas-schaefer-{count}_desc-iFOD2-40M-SIFT2_full-connectome.shape.gii"
    cortex = np.r_[49 : 49 + count // 2, 50 + count // 2 : 50 + count]
    full = np.ones((count + 50, count + 50), dtype=np.float32)
    full[np.ix_(cortex, cortex)] = weights
    nib.GiftiImage(darrays=[nib.gifti.GiftiDataArray(np.triu(full))]).to_filename(path)
    return path, {}


CONNECTOMES["micapipe"] = micapipe


def numbered(table):
    return enumerate(table["name"], 1)


@writer(REGIONS, "plain", ".tsv")
def _(path, table):
    table.to_csv(path, sep="\t", index=False, na_rep="n/a")


@writer(REGIONS, "dseg", "_dseg.tsv")
def _(path, table):
    table = table.rename(columns={"name": "label", "network": "network_label"})
    table = table.assign(index=range(1, len(table) + 1), atlas_name="Test")
    table.to_csv(path, sep="\t", index=False, na_rep="n/a")


@writer(REGIONS, "excel-german", "_excel.csv")
def _(path, table):
    text = table.rename(columns=str.upper).to_csv(sep=";", decimal=",", lineterminator="\r\n")
    path.write_bytes(f"Regions of the study;;\r\n;;\r\n{text}".encode("utf-8-sig"))


@writer(REGIONS, "freesurfer", "_LUT.txt")
def _(path, table):
    rows = [f"{i:<4} {name:<30} {i % 256} 20 30 0\n" for i, name in numbered(table)]
    path.write_text("#No. Label Name: R G B A\n\n0 Unknown 0 0 0 0\n" + "".join(rows), "utf-8")


@writer(REGIONS, "fsl", ".lut")
def _(path, table):
    path.write_text("".join(f"{i}\t{name}\n" for i, name in numbered(table)), "utf-8")


@writer(REGIONS, "workbench", "_info.txt")
def _(path, table):
    path.write_text("".join(f"{name}\n{i} 12 18 13 255\n" for i, name in numbered(table)), "utf-8")


@writer(REGIONS, "list", "_names.txt")
def _(path, table):
    path.write_text("".join(f"{name}\n" for name in table["name"]), "utf-8")
