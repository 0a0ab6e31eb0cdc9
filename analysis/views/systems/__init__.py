"""The pages of stored system models, and their editor."""
