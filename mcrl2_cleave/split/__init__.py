"""Components that are written out: bounding them, and composing their state spaces again."""
