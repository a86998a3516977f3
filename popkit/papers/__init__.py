"""One module for each paper, with its parameters and its claims; and the ledger of those claims."""
