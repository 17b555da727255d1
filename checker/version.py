"""The versions of the program and of the certificate format."""

__version__ = "0.2.0"
FORMAT = "floqcert-certificate"
FORMAT_VERSION = 2
