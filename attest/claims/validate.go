package claims

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/minerd/minerd/attest"
)

// Validator decides which claims are paid, and how much.
type Validator struct {
	Domain     Domain
	Collectors Collectors
	Providers  Providers
	MinTokens  int64 // input and output together; 0: no floor
	DailyLimit int   // claims for one account in any 24 hours; 0: no limit
}

// Report is the outcome of [Validator.Check].
type Report struct {
	ReceiptID Hash             `json:"receipt_id,omitzero"`
	Valid     bool             `json:"valid"`
	Tier      Tier             `json:"tier,omitempty"`   // as derived, not as stated
	Reward    string           `json:"reward,omitempty"` // as derived, in whole tokens with four decimals
	Problems  []attest.Problem `json:"problems"`         // never nil; the codes are listed in docs/receipts.md
	Entry     *Entry           `json:"-"`                // nil unless Valid
}

// Delayed reports whether the daily limit is the claim's only problem, in which case the claim can pass later.
func (r Report) Delayed() bool { return len(r.Problems) == 1 && r.Problems[0].Code == codeDailyLimit }

// The values of Problem.Code. Scripts depend on them.
const (
	codeID            = "bad_receipt_id"
	codeUntrusted     = "untrusted_collector"
	codeSignature     = "bad_collector_signature"
	codeAuthorization = "bad_authorization"
	codeChain         = "wrong_chain"
	codeContract      = "wrong_contract"
	codeProviderKey   = "untrusted_provider"
	codeProvider      = "bad_provider_signature"
	codeTier          = "tier_mismatch"
	codeReward        = "reward_mismatch"
	codeSettled       = "already_settled"
	codeNonce         = "nonce_reused"
	codeEvidence      = "evidence_reused"
	codeFloor         = "below_token_floor"
	codeDailyLimit    = "daily_limit"
)

// Check applies every rule to a claim and reports all that it finds. The claim would pay account, and counts against
// that account's daily limit. Under AIPOU's own rules, account is the wallet of c.Authorization.
// An error means that nothing was decided.
func (v Validator) Check(c *Claim, account Address, history History, now time.Time) (Report, error) {
	switch {
	case c == nil || c.root == nil:
		return Report{}, errZeroClaim
	case account == Address{} && c.authorization.Wallet != Address{}:
		return Report{}, errors.New("the account to pay is the zero address, to which no token can be minted")
	case history == nil:
		return Report{}, errors.New("a validator needs a History; new(Memory) is an empty one")
	}

	r := Report{ReceiptID: c.ID(), Problems: []attest.Problem{}}
	collectorErr := v.checkCollector(&r, c)
	rewardErr := v.deriveReward(&r, c)
	if err := errors.Join(collectorErr, rewardErr); err != nil {
		return Report{}, err
	}
	v.checkAuthorization(&r, c)

	entry := Entry{
		ID:       c.ID(),
		Nonce:    c.work.Nonce,
		Evidence: evidenceKey(c.work),
		Account:  account,
		Amount:   amount(r.Reward),
		At:       now,
	}
	seen, err := history.Seen(entry, now.Add(-24*time.Hour))
	if err != nil {
		return Report{}, fmt.Errorf("looking up earlier claims: %w", err)
	}
	v.checkUse(&r, c, account, seen)

	r.Valid = len(r.Problems) == 0
	if r.Valid {
		r.Entry = &entry
	}
	return r, nil
}

// checkCollector checks the claim's id, and that a trusted collector signed the claim.
func (v Validator) checkCollector(r *Report, c *Claim) error {
	id, err := receiptID(c.root)
	if err != nil {
		return err
	}
	if id != c.ID() {
		r.fail(codeID, "receiptId is not the hash of the claim, %s; get an unchanged copy from the collector", id)
	}

	fingerprint := Fingerprint(c.collector)
	if !slices.Contains(v.Collectors.Fingerprints, fingerprint) {
		r.fail(codeUntrusted, "collector %s is not trusted; if you believe its counts, add it to the collectors file",
			fingerprint)
	}

	message, err := collectorMessage(c.root)
	if err != nil {
		return err
	}
	if !verifies(c.collector, message, c.envelope.Signature) {
		r.fail(codeSignature, "collectorSignature does not fit the claim; get an unchanged copy from the collector")
	}
	return nil
}

func (v Validator) checkAuthorization(r *Report, c *Claim) {
	if err := c.verifyAuthorization(); err != nil {
		r.fail(codeAuthorization, "%v; the wallet must authorise the task again", err)
	}
	if got := c.authorization.ChainID; got != v.Domain.ChainID {
		r.fail(codeChain, "the wallet authorised chain %d, not %d; present the claim to that chain's validator",
			got, v.Domain.ChainID)
	}
	if got := c.authorization.Contract; got != v.Domain.Contract {
		r.fail(codeContract, "the wallet authorised contract %s, not %s; "+
			"present the claim to that contract's validator", got, v.Domain.Contract)
	}
}

// deriveReward sets the report's trust tier and reward, and compares them with those that the claim states.
func (v Validator) deriveReward(r *Report, c *Claim) error {
	tier, err := v.deriveTier(r, c)
	if err != nil {
		return err
	}
	r.Tier = tier
	r.Reward = reward(c.work, tier)

	stated := c.collected
	switch {
	case stated.Tier != r.Tier:
		r.fail(codeTier, "trustTier says %s, but the signatures show %s; the collector must state that tier",
			stated.Tier, r.Tier)
	case stated.Reward != r.Reward:
		r.fail(codeReward, "estimatedReward says %.32q, but the formula gives %s; the collector must state that amount",
			stated.Reward, r.Reward)
	}
	return nil
}

// deriveTier returns [ProviderSigned] if a trusted key of the provider signed the usage, and otherwise [ClientSigned].
// Evidence that does not hold is a problem in the report.
func (v Validator) deriveTier(r *Report, c *Claim) (Tier, error) {
	evidence := c.collected.Evidence
	if evidence == nil {
		return ClientSigned, nil
	}
	message, err := providerMessage(c.root)
	if err != nil {
		return "", err
	}

	key := v.Providers[c.work.Provider][evidence.KeyID]
	if key == nil {
		r.fail(codeProviderKey, "provider %.64q has no trusted key %.64q; "+
			"if you believe it, add it to the providers file", c.work.Provider, evidence.KeyID)
		return ClientSigned, nil
	}
	if !verifies(key, message, evidence.Signature) {
		r.fail(codeProvider, "key %.64q of provider %.64q did not sign this usage; ask the provider to sign it",
			evidence.KeyID, c.work.Provider)
		return ClientSigned, nil
	}
	return ProviderSigned, nil
}

// checkUse checks that the work has not been paid before, and that it is within the validator's limits.
func (v Validator) checkUse(r *Report, c *Claim, account Address, seen Seen) {
	if seen.ID || c.envelope.BatchRoot != "" || c.envelope.Transaction != "" {
		r.fail(codeSettled, "the claim was accepted before, and is paid once; leave it out")
		return
	}

	if seen.Nonce {
		r.fail(codeNonce, "another claim has used nonce %s; begin each task with a new one", c.work.Nonce)
	}
	if seen.Evidence {
		r.fail(codeEvidence, "another claim has the same taskHash and outputHash, "+
			"and that work is paid once; leave this one out")
	}

	if tokens := c.work.InputTokens + c.work.OutputTokens; tokens < v.MinTokens {
		r.fail(codeFloor, "the task has %d tokens, and this validator pays from %d; claim larger tasks only",
			tokens, v.MinTokens)
	}
	if v.DailyLimit > 0 && seen.Recent >= v.DailyLimit {
		r.fail(codeDailyLimit, "%s has reached the limit of %d claims in 24 hours; present this one later",
			account, v.DailyLimit)
	}
}

// evidenceKey hashes the canonical JSON of the task hash and the output hash. Both are written in lower case,
// so that another spelling cannot pass for new work.
func evidenceKey(w Work) Hash {
	return sha256.Sum256(fmt.Appendf(nil, `{"outputHash":"%s","taskHash":"%s"}`, w.OutputHash, w.TaskHash))
}

func (r *Report) fail(code, format string, args ...any) {
	r.Problems = append(r.Problems, attest.Problem{Code: code, Message: fmt.Sprintf(format, args...)})
}
