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
	// RulesBytes bounds a job's rules, because the job's attestation repeats them. It also bounds any JSON Schema,
	// because compiling one takes quadratic time.
	RulesBytes = 32 << 10
	// RuleTime and SchemaSteps stop rules that are small to write and explosive to apply.
	RuleTime    = 2 * time.Second
	SchemaSteps = 500_000
	// PatternBytes and PatternSteps bound the memory that regular expressions take. PatternBytes applies to the text
	// of each expression, and PatternSteps to the compiled programs of all of them together.
	PatternBytes = 1024
	PatternSteps = 100_000
	// Violations is how many broken rules an answer lists. It is enough to act on; hostile input could cause millions.
	Violations = 16
	// Criteria is more than a judge can weigh in one answer.
	Criteria = 12
	// AttestationKeys is twenty years of monthly rotation. Every old key stays in the key set.
	AttestationKeys = 256
	// FeedPage keeps a page of records within a few MiB.
	FeedPage = 256
	// FeedStreams bounds the open event streams, each of which reads the database after every task.
	FeedStreams = 128
	// Downloads bounds the evidence trees that are in memory for HTTP clients at once.
	Downloads = 8
)
