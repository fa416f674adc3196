"""A hint to the C library's allocator, which makes work on large temporary arrays faster."""


def keep_freed_memory() -> None:
    """Make glibc reuse freed arrays instead of returning them to the system, which is slow.

    glibc keeps up to twice the largest block that has been freed, so we free a large one. It is
    never written to, so it takes no memory. With another C library this does nothing.
    """
    bytes(30 * 2**20)
