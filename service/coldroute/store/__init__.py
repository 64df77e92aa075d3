"""What survives a restart: the journal, snapshots, the outbox and the ledger."""
