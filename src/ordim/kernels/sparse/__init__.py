"""The sparse factor model that counts traits."""
