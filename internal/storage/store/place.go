package store

// Place says which node owns a database, and where that node last ran. A database that turns up in another place
// may be a copy.
type Place struct {
	Node string `json:"node"`
	Host string `json:"host"`
	Dir  string `json:"dir"`
}

// Doubt holds the reasons to think that a coordinator's database is out of date. The coordinator signs nothing until
// they are cleared up.
type Doubt struct {
	// Moved means that the members must be asked whether they know of later entries. If RanOn is set too, it is not
	// enough that no member objects: every member must answer.
	Moved bool `json:"moved"`
	RanOn bool `json:"ran_on"`
	// Lost says what the database is known to lack.
	Lost string `json:"lost"`
}

const (
	// Home is the Place where the node last ran. It is zero until the node has run.
	Home Setting[Place] = "home"
	// LedgerInDoubt is zero while a coordinator has no reason to think that its ledger is out of date.
	LedgerInDoubt Setting[Doubt] = "books_in_doubt"
)
