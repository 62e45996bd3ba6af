"""The version, for the package's metadata, the command and the report."""

VERSION = "0.4.0"
