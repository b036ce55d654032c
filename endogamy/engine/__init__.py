"""The compiled simulation. It knows nothing of files, datasets or plots.

Start with `loop`, the paper's encounter loop; `rules` has the strategies and inheritance.
"""
