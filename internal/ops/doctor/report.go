package doctor

import "strings"

// Status is how a check came out.
type Status string

// Only Failed makes a report fail.
const (
	OK Status = "ok"
	// Warning means that the node would work, but not as well as it could.
	Warning Status = "warning"
	Failed  Status = "failed"
	// Unchecked means that nothing was learnt.
	Unchecked Status = "unchecked"
)

// Finding is one result. A code begins with the name of its check, and always comes with the same status.
type Finding struct {
	Check  string `json:"check"`
	Code   string `json:"code"`
	Status Status `json:"status"`
	// Subject is the file, peer, card or model concerned, if there could be several.
	Subject string `json:"subject,omitempty"`
	Detail  string `json:"detail"`
	Fix     string `json:"fix,omitempty"`
}

// Report is a whole diagnosis. Every check has at least one finding in it.
type Report struct {
	Version  int       `json:"version"`
	OK       bool      `json:"ok"`
	Findings []Finding `json:"findings"`
}

const reportVersion = 1

// checks are in the order in which they run.
var checks = []string{
	"config", "key", "disk", "peers", "clock", "nat", "engine", "models", "logprobs", "reference", "scorer", "gpu",
}

// These fixes are too long for the table below.
const (
	fixClock = "Turn on time synchronisation, such as with `timedatectl set-ntp true`, on whichever is wrong."
	fixDrift = "Unset OLLAMA_KV_CACHE_TYPE and OLLAMA_NEW_ENGINE, use the coordinator's version of Ollama, " +
		"or have the model calibrated with hardware like yours."
	fixMismatch = "Do not serve it as it is. Remove the model and pull it again, " +
		"unset OLLAMA_KV_CACHE_TYPE and OLLAMA_NEW_ENGINE, and check the GPU."
)

// kinds holds each code's status and fix. Scripts rely on the codes: add to them, and change none.
var kinds = map[string]struct {
	status Status
	fix    string
}{
	"config_ok":       {OK, ""},
	"config_invalid":  {Failed, "Correct that setting; `minerd config` explains each."},
	"config_no_role":  {Failed, `Add roles = ["miner"] to the config file.`},
	"config_canaries": {Failed, "Correct that file, or unset coordinator.canary_file."},
	"config_tls":      {Failed, "Point api.tls_cert and api.tls_key at a PEM certificate and its key."},
	"config_invite":   {Failed, "Ask a member to run `minerd invite`, and copy all of it."},
	"config_network":  {Failed, "Give each network its own data folder, with --dir."},

	"key_ok":          {OK, ""},
	"key_unchecked":   {Unchecked, "`minerd run --join INVITE` or `minerd init` makes a key."},
	"key_exposed":     {Failed, "Run `chmod 600` on that file."},
	"key_folder_open": {Warning, "Run `chmod 700` on that folder."},
	"key_unusable":    {Failed, "Move a damaged file aside, and put it back with `minerd restore --keys-only BACKUP`."},
	"key_foreign": {Failed,
		"Move node.key aside, and put the right one back with `minerd restore --keys-only BACKUP`."},
	"key_in_use": {Failed, "Stop the other node, or make this one a new node in an empty folder."},

	"disk_ok":         {OK, ""},
	"disk_low":        {Warning, "Free some space, or lower evidence.quota."},
	"disk_full":       {Failed, "Free some space, or choose another disk with --dir."},
	"disk_unwritable": {Failed, "Run as the folder's owner, or choose another with --dir."},
	"disk_database":   {Failed, "Upgrade minerd if it says so; else restore a backup into an empty folder."},
	"disk_evidence": {Failed,
		"Stop the node and move evidence.db* aside. It then starts a new one, and keeps its books."},
	"disk_unread":    {Unchecked, "`minerd backup` reads all of it."},
	"disk_old_books": {Failed, "Use the latest copy of the folder, or see `minerd run --help` for --accept-fork."},
	"disk_unchecked": {Unchecked, "See for yourself that there is room for evidence.quota and a quarter more."},

	"peers_ok":     {OK, ""},
	"peers_silent": {Warning, "If it has moved, join again with a new invite."},
	"peers_unreachable": {Failed,
		"See that it is running and that its port is open; if it has moved, ask for a new invite."},
	"peers_stranger":  {Failed, "Ask for a new invite."},
	"peers_unchecked": {Unchecked, "Pass an invite with --join, or ask again once members have joined."},

	"clock_ok":        {OK, ""},
	"clock_drift":     {Warning, fixClock},
	"clock_skew":      {Failed, fixClock},
	"clock_unchecked": {Unchecked, "Ask again when a peer answers."},

	"nat_outbound":    {OK, ""},
	"nat_port_open":   {OK, ""},
	"nat_port_taken":  {Failed, "Stop the program that has the port, or change network.listen or api.listen."},
	"nat_port_closed": {Failed, "Open or forward the port for TCP and UDP, and give the outside address with --announce."},
	"nat_unconfirmed": {Warning, "See that the port is open or forwarded for TCP and UDP. A miner works without it."},
	"nat_unchecked": {Unchecked,
		"Ask again when a peer answers, or run `minerd doctor --join INVITE` on another machine."},

	"engine_ok": {OK, ""},
	"engine_unreachable": {Failed,
		"Start Ollama with `OLLAMA_NO_CLOUD=1 ollama serve`, or correct engine.url or engine.files."},
	"engine_absent": {Warning, `Start Ollama, or set engine.kind = "none" and leave replays to the miners.`},
	"engine_on_cpu": {Warning,
		"Restart Ollama if it has lost the GPU; else serve smaller models, with engine.models."},
	"engine_unchecked": {Unchecked, "Only miners and coordinators use an engine."},

	"models_ok":        {OK, ""},
	"models_missing":   {Warning, "Get it with `minerd model pull NAME`, if the machine can run it."},
	"models_different": {Warning, "Pull it again. If the tag has moved, the coordinator has to admit the new weights."},
	"models_family":    {Warning, "Use one of those engines, or ask the coordinator's operator to calibrate with yours."},
	"models_none":      {Failed, "Run `minerd model pull --all`, and see that engine.models allows them."},
	"models_unwanted":  {Warning, "The coordinator's operator admits one with `minerd model add NAME`."},
	"models_unchecked": {Unchecked, "Ask again when the engine and a coordinator answer."},

	"logprobs_ok":        {OK, ""},
	"logprobs_missing":   {Failed, "Upgrade Ollama to 0.17.4 or later, and use a local GGUF model."},
	"logprobs_no_answer": {Failed, "See the engine's log. If the model does not fit, leave it out with engine.models."},
	"logprobs_unchecked": {Unchecked, "Ask again when the engine has a model."},

	"reference_ok":        {OK, ""},
	"reference_noisy":     {Warning, "Ask the coordinator's operator to run `minerd calibrate` with hardware like yours."},
	"reference_drift":     {Failed, fixDrift},
	"reference_mismatch":  {Failed, fixMismatch},
	"reference_no_answer": {Failed, "See the engine's log. If the model does not fit, leave it out with engine.models."},
	"reference_unchecked": {Unchecked,
		"It needs the model here, and traces, which a coordinator records at `minerd model add`."},

	"scorer_ok":         {OK, ""},
	"scorer_missing":    {Warning, "Run `minerd scorer install`. A node works without a scorer."},
	"scorer_version":    {Warning, "Run `minerd scorer install`, and unset scorer.library."},
	"scorer_unloadable": {Warning, "Install what it lacks, or run `minerd scorer install` with another --backend."},
	"scorer_weights":    {Warning, "Let this user read the engine's GGUF files, and name their folder in scorer.models."},
	"scorer_memory":     {Warning, "Free some memory, raise scorer.max_memory, or set scorer.cpu_only."},
	"scorer_disagrees": {Warning,
		"Unset OLLAMA_KV_CACHE_TYPE. If scorer.cpu_only mends it, check the GPU and its driver."},
	"scorer_no_answer": {Warning, "Set scorer.cpu_only, or run `minerd scorer install` with another --backend."},
	"scorer_unchecked": {Unchecked, "Ask again when the engine has a model that answers."},

	"gpu_ok":      {OK, ""},
	"gpu_problem": {Warning, "Look at the card with nvidia-smi."},
	"gpu_paused":  {Failed, "Check the card's cooling, or reset it or reboot."},
	"gpu_unchecked": {Unchecked,
		"A miner works without NVML. With an NVIDIA card, install its driver or set gpu.library."},
}

func newFinding(code, subject, detail string) Finding {
	check, _, _ := strings.Cut(code, "_")
	kind := kinds[code]
	return Finding{Check: check, Code: code, Status: kind.status, Subject: subject, Detail: detail, Fix: kind.fix}
}
