"""Choose a method, run it, and judge its answer."""
