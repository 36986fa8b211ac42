#!/usr/bin/env bash
# Prints the folders of minerd's releases, parted by colons, for the tests in test/compat:
#
#   export MINERD_TEST_RELEASES=$(scripts/releases.sh)
#
# Each folder holds a release's binary, minerd, and its code, in source/. They are made once from git's history, and
# cached. That needs Go and a C compiler.
set -euo pipefail
cd "$(dirname "$0")/.."

# Every commit that was released, oldest first. Add a line with each release, and never remove one.
readonly releases=(
	1356cbc83b4c30dc308f2096db7ec663661ea04f
)
readonly cache="${XDG_CACHE_HOME:-$HOME/.cache}/minerd-releases"

build() {
	local commit=$1 folder=$2
	if ! git cat-file -e "$commit^{commit}" 2>/dev/null; then
		echo "$0: this checkout lacks the released commit $commit. In a shallow clone, run: git fetch --unshallow"
		exit 1
	fi

	echo "Building the release ${commit:0:7}."
	mkdir -p "$folder/source"
	git archive "$commit" | tar -x -C "$folder/source"
	make -C "$folder/source" build GOFLAGS=-buildvcs=false
	# The binary gets its place last, so that an interrupted build is made again.
	mv "$folder/source/bin/minerd" "$folder/minerd"
}

folders=
for commit in "${releases[@]}"; do
	folder=$cache/${commit:0:7}
	if [[ ! -x $folder/minerd ]]; then
		build "$commit" "$folder" >&2
	fi
	folders+=${folders:+:}$folder
done
echo "$folders"
