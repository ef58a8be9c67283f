"""The blocks of a public result."""

from fairpick._output.text import blocks


def blocks_of(found):
    """Return the blocks of a `Result`, a `Check` or an `Explanation`, by key."""
    if hasattr(found, "_audit"):
        said = blocks.of_audit(found._audit)
    elif hasattr(found, "_found"):
        said = blocks.of_sensitivity(found._found)
    else:
        said = blocks.of_answer(found._answer)
    return {block.key: block for block in said}


def glance(found):
    """Return the keys of the blocks that are shown by default, but for the heading."""
    said = blocks_of(found).values()
    return [block.key for block in said if block.in_glance and block.kind != "heading"]
