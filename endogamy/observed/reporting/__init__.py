"""The result of a measurement: its figures, what they allow to be said, and the text that says it."""
