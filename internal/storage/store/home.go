package store

// Place is whose a database is, and where it last ran. One that turns up elsewhere may be a copy.
type Place struct {
	Node string `json:"node"`
	Host string `json:"host"`
	Dir  string `json:"dir"`
}

// Doubt is what a coordinator has to clear up before it signs anything.
type Doubt struct {
	// Moved calls for a roll call of the members. With RanOn, it is not enough that none objects: all must answer.
	Moved bool `json:"moved"`
	RanOn bool `json:"ran_on"`
	// Lost says what the database is known to lack.
	Lost string `json:"lost"`
}

const (
	// Home is zero until the node has run.
	Home Setting[Place] = "home"
	// BooksInDoubt is zero while a coordinator's books are the latest, as far as it knows.
	BooksInDoubt Setting[Doubt] = "books_in_doubt"
)
