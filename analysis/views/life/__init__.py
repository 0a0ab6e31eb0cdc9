"""The pages of parts' lives, and of the plans made from them."""
