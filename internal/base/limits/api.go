package limits

import "time"

// Bounds on the HTTP interface and its validation jobs.
const (
	// OpenJobs is how many unfinished validation jobs a coordinator holds in memory before it refuses more.
	OpenJobs = 256
	// JobLife bounds a job's TTL, so that an open job never outlives its tasks' records.
	JobLife = 24 * time.Hour
	// CandidateBytes leaves room for the candidate in a judge's prompt.
	CandidateBytes = PromptBytes / 2
	// RulesBytes bounds a job's rules, which its attestation repeats, and any JSON Schema, whose compiling is quadratic.
	RulesBytes = 32 << 10
	// RuleTime and SchemaSteps stop rules that are small to write and explosive to apply.
	RuleTime    = 2 * time.Second
	SchemaSteps = 500_000
	// PatternBytes and PatternSteps bound the memory of regular expressions: one's text, and the programs of all.
	PatternBytes = 1024
	PatternSteps = 100_000
	// Violations is how many faults an answer lists: enough to act on, where hostile input could cause millions.
	Violations = 16
	// Criteria is more than a judge can weigh in one answer.
	Criteria = 12
	// AttestationKeys is twenty years of monthly rotation. Every one stays in the key set.
	AttestationKeys = 256
	// FeedPage keeps a page of records within a few MiB.
	FeedPage = 256
	// FeedStreams bounds the open event streams, each of which reads the database after every task.
	FeedStreams = 128
	// Downloads bounds the evidence trees that are in memory for HTTP clients at once.
	Downloads = 8
)
