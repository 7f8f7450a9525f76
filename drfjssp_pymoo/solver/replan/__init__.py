"""Planning again after the input has changed.

Start at `replan`. `model.past` says what has happened. `repair` makes the earlier plan fit what is
left, and `calm` improves on that, at a price for each move.
"""
