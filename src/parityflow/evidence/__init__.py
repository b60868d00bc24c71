"""Evidence on the methods: the simulation study, and the papers recomputed."""
