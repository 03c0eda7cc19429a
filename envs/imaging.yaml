# For figures, the report, and for time series that are images.
channels:
  - conda-forge
dependencies:
  - python =3.11
  - contourpy =1.3
  - h5py =3.16
  - jinja2 =3.1
  - jsonschema =4.26
  - lazy-loader =0.4
  - markupsafe =3.0
  - matplotlib-base =3.11
  - nibabel =5.4
  - nilearn =0.13
  - numpy =2.4
  - pandas =3.0
  - pillow =12.3
  - python-calamine =0.6
  - pyyaml =6.0
  - scipy =1.17
  - seaborn-base =0.13
