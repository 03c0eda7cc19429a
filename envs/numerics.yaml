# For every rule that neither draws nor reads an image.
channels:
  - conda-forge
dependencies:
  - python =3.11
  - h5py =3.16
  - lazy-loader =0.4
  - nibabel =5.4
  - numpy =2.4
  - pandas =3.0
  - python-calamine =0.6
  - pyyaml =6.0
  - scipy =1.17
