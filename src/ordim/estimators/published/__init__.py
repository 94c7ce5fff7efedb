"""The paper's two samplers."""
