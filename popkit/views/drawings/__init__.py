"""The drawing that opens each lesson: its organism, in its habitat."""
