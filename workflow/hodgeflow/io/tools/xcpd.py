"""The files of XCP-D."""

FILES = {
    "other": r"_(outliers|motion|design|coverage|relmat|pearsoncorrelation|reho|alff|qc)\b"
    r"|_conmat\.|stat-(?!mean).*_bold\.",
    "image": r"desc-denoised_bold\.nii(\.gz)?$",
}
