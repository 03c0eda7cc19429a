"""The files of fMRIPrep."""

FILES = {
    "other": r"desc-confounds|desc-(aparc)?aseg_dseg|_mixing|_xfm\.",
    "image": r"desc-preproc_bold\.nii(\.gz)?$",
}
