"""The beam search that costs one order sequence: packed for few SKUs, and else sparse."""
