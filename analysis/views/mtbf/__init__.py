"""The pages of MTBFs, and of the records behind them."""
