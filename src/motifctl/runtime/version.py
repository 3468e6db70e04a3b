"""The version of motifctl. The package's metadata is made from it, and takes long to import."""

VERSION = "0.1.0"
