"""A reader for each kind of file, behind the functions of `dpm_interp.io`."""
