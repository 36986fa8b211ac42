// Package x402 speaks the payment protocol of that name, versions 1 and 2, for the scheme "exact" by EIP-3009.
package x402

import (
	"cmp"
	"encoding/base64"
	"encoding/json"
	"fmt"
)

// The HTTP headers, and the members of an MCP message's _meta.
const (
	RequiredHeader   = "Payment-Required"
	PaymentHeader    = "Payment-Signature"
	ResponseHeader   = "Payment-Response"
	PaymentHeaderV1  = "X-Payment"
	ResponseHeaderV1 = "X-Payment-Response"
	PaymentMeta      = "x402/payment"
	ResponseMeta     = "x402/payment-response"
)

const (
	scheme = "exact"
	// Timeout is the life of a payment, in seconds.
	Timeout = 60
)

// Offer is the one way in which a request can be paid for.
type Offer struct {
	ChainID int64
	// Asset is the token, and Name and Version its EIP-712 domain.
	Asset, Name, Version string
	PayTo                string
	// Amount is a decimal number of the token's smallest unit.
	Amount   string
	Resource string
	// Job stands for the request. A client repeats it, but does not sign it.
	Job string
}

// Challenge asks for a payment.
type Challenge struct {
	Version  int            `json:"x402Version"`
	Error    string         `json:"error,omitempty"`
	Resource *Resource      `json:"resource,omitempty"`
	Accepts  []Requirements `json:"accepts"`
}

// Resource is what is paid for.
type Resource struct {
	URL         string `json:"url"`
	Description string `json:"description"`
	MimeType    string `json:"mimeType"`
}

// Requirements is an offer on the wire. Version 1 has MaxAmount and the resource in place of Amount.
type Requirements struct {
	Scheme      string `json:"scheme"`
	Network     string `json:"network"`
	Amount      string `json:"amount,omitempty"`
	MaxAmount   string `json:"maxAmountRequired,omitempty"`
	Asset       string `json:"asset"`
	PayTo       string `json:"payTo"`
	Timeout     int    `json:"maxTimeoutSeconds"`
	Resource    string `json:"resource,omitempty"`
	Description string `json:"description,omitempty"`
	MimeType    string `json:"mimeType,omitempty"`
	Extra       Extra  `json:"extra"`
}

// Extra is the scheme's part of the requirements.
type Extra struct {
	Name    string `json:"name"`
	Version string `json:"version"`
	Job     string `json:"job,omitempty"`
}

// Response tells a client what became of its payment.
type Response struct {
	Success     bool   `json:"success"`
	Reason      string `json:"errorReason,omitempty"`
	Payer       string `json:"payer,omitempty"`
	Transaction string `json:"transaction"`
	Network     string `json:"network"`
	Amount      string `json:"amount,omitempty"`
}

// namesV1 are the names by which version 1 knows chains.
var namesV1 = map[int64]string{
	1:        "ethereum",
	137:      "polygon",
	8453:     "base",
	43113:    "avalanche-fuji",
	43114:    "avalanche",
	80002:    "polygon-amoy",
	84532:    "base-sepolia",
	11155111: "sepolia",
}

// Network names the chain for a version.
func (o Offer) Network(version int) string {
	id := fmt.Sprintf("eip155:%d", o.ChainID)
	if version == 1 {
		return cmp.Or(namesV1[o.ChainID], id)
	}
	return id
}

const (
	description = "Inference that miners have checked"
	mimeType    = "application/json"
)

func (o Offer) requirements(version int) Requirements {
	r := Requirements{
		Scheme:  scheme,
		Network: o.Network(version),
		Asset:   o.Asset,
		PayTo:   o.PayTo,
		Timeout: Timeout,
		Extra:   Extra{Name: o.Name, Version: o.Version, Job: o.Job},
	}

	if version == 1 {
		r.MaxAmount = o.Amount
		r.Resource = o.Resource
		r.Description = description
		r.MimeType = mimeType
	} else {
		r.Amount = o.Amount
	}
	return r
}

// Challenge writes the offer for a version, with the reason for making it.
func (o Offer) Challenge(version int, why string) Challenge {
	c := Challenge{Version: version, Error: why, Accepts: []Requirements{o.requirements(version)}}
	if version != 1 {
		c.Resource = &Resource{o.Resource, description, mimeType}
	}
	return c
}

// Header encodes one of this package's messages for an HTTP header.
func Header(v any) string {
	data, _ := json.Marshal(v) // the messages hold only text and numbers, so they always encode
	return base64.StdEncoding.EncodeToString(data)
}
