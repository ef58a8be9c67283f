"""The stages of one solve: the first selection, each objective's search, the ties and the proof."""
