package claims

import (
	"crypto/ed25519"
	"crypto/sha256"
	"encoding/base64"
	"fmt"
	"time"

	"github.com/minerd/minerd/attest/internal/strict"
)

const timeLayout = "2006-01-02T15:04:05.000Z"

// ProviderEvidence is a provider's Ed25519 signature over a task's usage.
type ProviderEvidence struct {
	KeyID     string `json:"keyId"`     // the key's name under that provider in Providers
	Signature string `json:"signature"` // standard base64
}

// SignUsage vouches, as w.Provider, for w's nonce, model, counts and output hash.
func SignUsage(w Work, keyID string, key ed25519.PrivateKey) (*ProviderEvidence, error) {
	if err := checkKey(key); err != nil {
		return nil, err
	}

	root, err := strict.ToObject(w)
	if err != nil {
		return nil, err
	}
	message, err := providerMessage(root)
	if err != nil {
		return nil, err
	}
	return &ProviderEvidence{KeyID: keyID, Signature: sign(key, message)}, nil
}

// usageMembers are the members of a claim that its provider signs.
var usageMembers = []string{
	"nonce", "provider", "model", "inputTokens", "outputTokens", "durationSeconds", "outputHash",
}

// providerMessage returns what the provider signs.
func providerMessage(root strict.Object) ([]byte, error) {
	usage := strict.Object{}
	for _, name := range usageMembers {
		usage[name] = root[name]
	}
	return strict.JCS(usage)
}

// Issue signs a claim as its collector. If evidence is not nil, the claim states the trust tier [ProviderSigned],
// and a validator later decides whether that is true. The same arguments give the same claim.
func Issue(
	w Work, a Authorization, evidence *ProviderEvidence, collector ed25519.PrivateKey, at time.Time,
) (*Claim, error) {
	if err := checkKey(collector); err != nil {
		return nil, err
	}

	tier := ClientSigned
	if evidence != nil {
		tier = ProviderSigned
	}
	added := collected{
		Tier:       tier,
		Evidence:   evidence,
		Key:        formatPEM(ed25519.PublicKey(collector[ed25519.SeedSize:])),
		RecordedAt: at.UTC().Format(timeLayout),
		Reward:     reward(w, tier),
	}

	root, err := strict.ToObject(struct {
		Work
		Authorization
		collected
	}{w, a, added})
	if err != nil {
		return nil, err
	}
	if err := seal(root, collector); err != nil {
		return nil, err
	}

	c, err := fromTree(root)
	if err != nil {
		return nil, err
	}
	if err := c.verifyAuthorization(); err != nil {
		return nil, fmt.Errorf("claim: %w", err)
	}
	return c, nil
}

// seal sets receiptId and collectorSignature.
func seal(root strict.Object, collector ed25519.PrivateKey) error {
	id, err := receiptID(root)
	if err != nil {
		return err
	}
	root["receiptId"] = id.String()

	message, err := collectorMessage(root)
	if err != nil {
		return err
	}
	root["collectorSignature"] = sign(collector, message)
	return nil
}

// receiptID returns the hash of everything that the collector signs, other than the id itself.
func receiptID(root strict.Object) (Hash, error) {
	body, err := collectorMessage(root, "receiptId")
	return sha256.Sum256(body), err
}

func checkKey(key ed25519.PrivateKey) error {
	if len(key) != ed25519.PrivateKeySize {
		return fmt.Errorf("the signing key has %d bytes; an Ed25519 private key has %d",
			len(key), ed25519.PrivateKeySize)
	}
	return nil
}

func sign(key ed25519.PrivateKey, message []byte) string {
	return base64.StdEncoding.EncodeToString(ed25519.Sign(key, message))
}

func verifies(key ed25519.PublicKey, message []byte, signature string) bool {
	sig, err := base64.StdEncoding.Strict().DecodeString(signature)
	return err == nil && len(key) == ed25519.PublicKeySize && ed25519.Verify(key, message, sig)
}
