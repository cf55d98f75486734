"""zlib's functions from ISA-L, which is several times as fast, or from zlib itself where ISA-L has no wheel."""

try:
    from isal.isal_zlib import compress, crc32, decompress
except ImportError:
    from zlib import compress, crc32, decompress

__all__ = ["compress", "crc32", "decompress"]
