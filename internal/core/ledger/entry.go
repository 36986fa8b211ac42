package ledger

import (
	"errors"
	"reflect"

	"github.com/minerd/minerd/task"
)

// Entry is one line of the log, signed by the coordinator. It holds a node's signed Request, or
// an Action that the coordinator takes itself or for one of its API keys.
type Entry struct {
	// Seq counts from 1, and Previous is the hash of the entry before.
	Seq      int64       `json:"seq"`
	Previous task.Hash   `json:"previous"`
	Request  task.Signed `json:"request,omitempty"`
	Actor    string      `json:"actor,omitempty"`
	Action   *Action     `json:"action,omitempty"`
}

// Kind implements task.Message.
func (Entry) Kind() string { return "ledger_entry" }

// Validate implements task.Message. It checks the form alone; [State.Apply] decides whether the action is allowed.
func (e Entry) Validate() error {
	isRequest := e.Request != nil && e.Actor == "" && e.Action == nil
	isAction := e.Request == nil && e.Actor != "" && e.Action != nil
	if e.Seq < 1 || (!isRequest && !isAction) {
		return errors.New("an entry has a number, and either a request or an actor and an action")
	}
	return nil
}

// Request is a node's own action, which no coordinator can forge or repeat.
type Request struct {
	Coordinator string `json:"coordinator"`
	// Nonce is one more than that of the node's last request.
	Nonce  int64  `json:"nonce"`
	Action Action `json:"action"`
}

// Kind implements task.Message.
func (Request) Kind() string { return "ledger_request" }

// Validate implements task.Message.
func (r Request) Validate() error { return r.Action.validate() }

// Action is one thing done to the ledger. Exactly one field is set.
type Action struct {
	// Only the coordinator may do these.
	Params  *Params  `json:"params,omitempty"`
	Model   *Listing `json:"model,omitempty"`
	Grant   *Payment `json:"grant,omitempty"`
	Open    *Open    `json:"open,omitempty"`
	Assign  *Assign  `json:"assign,omitempty"`
	Close   *Close   `json:"close,omitempty"`
	Tick    *Tick    `json:"tick,omitempty"`
	Link    *Chain   `json:"link,omitempty"`
	Deposit *Deposit `json:"deposit,omitempty"`
	Reverse *Deposit `json:"reverse,omitempty"`

	// Any account may do these.
	Transfer     *Payment      `json:"transfer,omitempty"`
	Bond         *Amount       `json:"bond,omitempty"`
	Withdraw     *Amount       `json:"withdraw,omitempty"`
	Maintenance  *bool         `json:"maintenance,omitempty"`
	Delegate     *string       `json:"delegate,omitempty"`
	CommitCredit *CreditCommit `json:"commit_credit,omitempty"`
	RevealCredit *CreditReveal `json:"reveal_credit,omitempty"`
	CommitRating *BallotCommit `json:"commit_rating,omitempty"`
	RevealRating *BallotReveal `json:"reveal_rating,omitempty"`
	Dispute      *Subject      `json:"dispute,omitempty"`
	CommitVote   *BallotCommit `json:"commit_vote,omitempty"`
	RevealVote   *BallotReveal `json:"reveal_vote,omitempty"`
	Payout       *string       `json:"payout,omitempty"`
	CashOut      *CashOut      `json:"cash_out,omitempty"`
}

func (a Action) validate() error {
	set := 0
	for _, field := range reflect.ValueOf(a).Fields() {
		if !field.IsNil() {
			set++
		}
	}
	if set != 1 {
		return errors.New("an action does exactly one thing that this release knows")
	}
	return nil
}

// Payment is an amount for an account.
type Payment struct {
	To     string `json:"to"`
	Amount Amount `json:"amount"`
}

// Open locks a task's price, and assigns the task to its first miners.
type Open struct {
	Assign
	Number    int64     `json:"number"`
	Client    string    `json:"client"`
	Input     task.Hash `json:"input"`
	Model     string    `json:"model"`
	MaxTokens int       `json:"max_tokens"`
	K         int       `json:"k"`
	Tier      task.Tier `json:"tier"`
}

// Assign says who is on a task now, and until which height.
type Assign struct {
	Task     string   `json:"task"`
	Miners   []string `json:"miners"`
	Deadline int64    `json:"deadline"`
}

// Tick advances the height. It is also the checkpoint: State is the hash of the state before the Tick.
type Tick struct {
	State task.Hash `json:"state"`
	At    int64     `json:"at"`
}

// Subject is one miner's answer to one task.
type Subject struct {
	Task  string `json:"task"`
	Miner string `json:"miner"`
}

// BallotCommit commits to a rating or a vote.
type BallotCommit struct {
	Subject
	Commitment task.Hash `json:"commitment"`
}

// BallotReveal reveals a rating or a vote.
type BallotReveal struct {
	Subject
	Value byte      `json:"value"`
	Salt  task.Hash `json:"salt"`
}

// RatingCommitment is BLAKE2b-256 of the rating's one byte and the salt.
func (o BallotReveal) RatingCommitment() task.Hash { return task.Salted([]byte{o.Value}, o.Salt) }

// VoteCommitment is the commitment to a vote. It covers the voter's ID, so that a voter which did no replay cannot
// repeat another's vote.
func (o BallotReveal) VoteCommitment(voter string) task.Hash {
	return task.Sum("vote", o.Subject, voter, o.Value, o.Salt)
}
