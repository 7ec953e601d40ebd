"""Microsoft Project's XML format."""

from floatline.formats.msproject.reader import read

__all__ = ["read"]
