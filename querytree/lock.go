package querytree

// RowLock is a clause such as FOR UPDATE, for one range entry. The zero value locks nothing.
type RowLock struct {
	// Strength is "KEY SHARE", "SHARE", "NO KEY UPDATE" or "UPDATE".
	Strength string
	// Wait is "", "SKIP LOCKED" or "NOWAIT".
	Wait string
}
