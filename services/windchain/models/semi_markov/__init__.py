"""The papers' five models: the kernel, its estimation and its samplers."""
