# The rpy2 that this R can load, as a requirement. pip cannot see R's version.
cat(if (getRversion() < "4.5") "rpy2==3.5.17" else "rpy2>=3.6.7")
