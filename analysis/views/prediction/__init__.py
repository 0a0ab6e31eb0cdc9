"""The pages of parts lists, predicted lives and life extensions."""
