#!/usr/bin/env bash
# Prints the path of a folder of pretrained models for tests and benchmarks; docs/test-models.md describes them.
#
# The first run downloads 1 GB from Hugging Face and converts it, which needs curl and Go. A file gets its name only
# once its SHA-256 is right, so the next run carries on from an interrupted one.
set -euo pipefail

# Raise the last part whenever a hash below changes, since finished files are not checked again.
readonly cache="${XDG_CACHE_HOME:-$HOME/.cache}/minerd-models/1"
readonly partial="$cache/.partial"
readonly hub="${HF_ENDPOINT:-https://huggingface.co}"
root=$(cd "$(dirname "$0")/.." && pwd)
readonly root

has_hash() {
	local file=$1 hash=$2 tool=(sha256sum)
	if ! command -v sha256sum >/dev/null; then
		tool=(shasum --algorithm 256)
	fi
	[[ -f $file && $("${tool[@]}" <"$file") == "$hash "* ]]
}

# publish moves a finished file to its name in the cache. A wrong one is removed, so that the next run starts afresh.
publish() {
	local name=$1 hash=$2 advice=$3
	if ! has_hash "$partial/$hash" "$hash"; then
		rm -f "$partial/$hash"
		echo "$0: $name does not have the SHA-256 $hash. $advice"
		exit 1
	fi
	mkdir -p "$(dirname "$cache/$name")"
	mv "$partial/$hash" "$cache/$name"
}

fetch() {
	local url=$1 output=$2 status=0
	local -r cannot_resume=33
	local -r options=(--fail --silent --show-error --location --retry 3 --speed-limit 1 --speed-time 300)

	curl "${options[@]}" --continue-at - --output "$output" "$url" || status=$?
	if [[ $status -eq $cannot_resume ]]; then
		curl "${options[@]}" --output "$output" "$url"
	else
		return "$status"
	fi
}

# download fills a folder from a repository. Each line of its input has a SHA-256 and the name of a file.
download() {
	local repository=$1 folder=$2 hash file
	while read -r hash file; do
		if [[ -f $cache/$folder/$file ]]; then
			continue
		fi

		echo "Downloading $file of $repository."
		if ! has_hash "$partial/$hash" "$hash" && ! fetch "$hub/$repository/resolve/main/$file" "$partial/$hash"; then
			echo "$0: cannot download from $hub. Run this again to resume, or name a mirror in HF_ENDPOINT."
			exit 1
		fi
		publish "$folder/$file" "$hash" "Run this again; if that fails too, $repository has changed."
	done
}

convert() {
	local name=$1 folder=$2 quantization=$3 hash=$4
	if [[ -f $cache/$name ]]; then
		return
	fi

	echo "Making $name."
	go -C "$root" run ./tools/convertmodel -quantization "$quantization" "$cache/$folder" "$partial/$hash"
	publish "$name" "$hash" "If the converter was changed on purpose, update this script; if not, remove $cache."
}

make_models() {
	mkdir -p "$partial"
	# Runs at the same time would write to the same partial files, so they take turns where there is flock.
	if command -v flock >/dev/null; then
		exec 9>"$partial/lock"
		flock 9
	fi

	download openai-community/gpt2 gpt2 <<-EOF
		0daed7749b4f02b8f76240d5444551d7b08712dab4d0adb8239c56ba823bb7b4 config.json
		ed0b32ac72c0f5f44a719abb2d7786ea5146c871f83717b7f2018065954de02b generation_config.json
		1ce1664773c50f3e0cc8842619a93edc4624525b728b188a9e0be33b7726adc5 merges.txt
		248dfc3911869ec493c76e65bf2fcf7f615828b0254c12b473182f0f81d3a707 model.safetensors
		8414cab924d8b9b33013f0d221c5862f365ee9be39c5c2bfae8a5a9e970478a6 tokenizer.json
		5e04eb606e3a1583530a42e36c2a6b6615c86f34fe77e44d9ddeb43ff940931f tokenizer_config.json
		196139668be63f3b5d6574427317ae82f612a97c5d1cdaf36ed2256dbf636783 vocab.json
	EOF
	download distilbert/distilgpt2 distilgpt2 <<-EOF
		4ec5947c1d59fee6212cdf3b0ec1a53eac02092554c5ff0a733488cbd2c64f3a config.json
		b90eadacf585a743a30ea51e8b5c88b8d282a2a34dc0c7e556d0987cdbd68805 generation_config.json
		1ce1664773c50f3e0cc8842619a93edc4624525b728b188a9e0be33b7726adc5 merges.txt
		e1ff18884359fe8beb795a5f414feb85a6ce3d929ad019c0d958c039d2b94a1b model.safetensors
		8414cab924d8b9b33013f0d221c5862f365ee9be39c5c2bfae8a5a9e970478a6 tokenizer.json
		5e04eb606e3a1583530a42e36c2a6b6615c86f34fe77e44d9ddeb43ff940931f tokenizer_config.json
		196139668be63f3b5d6574427317ae82f612a97c5d1cdaf36ed2256dbf636783 vocab.json
	EOF
	download sentence-transformers/all-MiniLM-L6-v2 all-minilm <<-EOF
		4be450dde3b0273bb9787637cfbd28fe04a7ba6ab9d36ac48e92b11e350ffc23 1_Pooling/config.json
		953f9c0d463486b10a6871cc2fd59f223b2c70184f49815e7efbcab5d8908b41 config.json
		53aa51172d142c89d9012cce15ae4d6cc0ca6895895114379cacb4fab128d9db model.safetensors
		84e40c8e006c9b1d6c122e02cba9b02458120b5fb0c87b746c41e0207cf642cf modules.json
		fc1993fde0a95c24ec6c022539d41cf6e2f7c9721e5415d6fb6897472a9cd4b7 sentence_bert_config.json
		303df45a03609e4ead04bc3dc1536d0ab19b5358db685b6f3da123d05ec200e3 special_tokens_map.json
		be50c3628f2bf5bb5e3a7f17b1f74611b2561a3a27eeab05e5aa30f411572037 tokenizer.json
		acb92769e8195aabd29b7b2137a9e6d6e25c476a4f15aa4355c233426c61576b tokenizer_config.json
		07eced375cec144d27c900241f3e339478dec958f92fddbc551f295c992038a3 vocab.txt
	EOF

	convert gpt2-f16.gguf gpt2 F16 e401b2905602f1fec6078d12cf66560c5bb301c219fec091745a2e84bec9aeec
	convert gpt2-q8_0.gguf gpt2 Q8_0 dedb6d9b4721a139fa55c829a4ae58f35c6677c48eef5365bffa659623826a94
	convert gpt2-q4_0.gguf gpt2 Q4_0 2556a6634717d3f1342dd13642b5b77da39581b369468ebd70ed63732c94fc95
	convert distilgpt2-q8_0.gguf distilgpt2 Q8_0 1965d8fafb3bd6750a05a0fa014bb4a9cf0d28d724e1e55d2ea5566b63e3f6fa
	convert all-minilm.gguf all-minilm F16 0bacce582fb61decbc5beba79ecece406ec6a7356340413af12787b75322ea05
}

make_models >&2
echo "$cache"
