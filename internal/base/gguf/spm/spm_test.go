package spm

import (
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/minerd/minerd/internal/base/gguf"
)

var testPieces = []string{"bc", "ab", "aa", "▁a", "▁ab", "aaaa", "▁▁", "▁", "a", "狐"}

func load(tb rapid.TB, metadata map[string]any) *Vocabulary {
	tb.Helper()
	v, err := Load(&gguf.File{Metadata: metadata})
	if err != nil {
		tb.Fatal(err)
	}
	return v
}

func texts(v *Vocabulary, ids []int) []string {
	var out []string
	for _, id := range ids {
		out = append(out, v.Text(id))
	}
	return out
}

func TestEncode(t *testing.T) {
	v := load(t, Metadata(testPieces))
	for text, want := range map[string]string{
		"":            "<s>",
		"ab":          "<s>| ab",
		"abc":         "<s>| a|bc", // The better score wins over the longer piece.
		"xaaa":        "<s>| |x|aa|a",
		" x  ":        "<s>|  |x|  ", //nolint:gocritic // the spaces are the test
		"狐犬":          "<s>| |狐|\xe7|\x8a|\xac",
		"\xff":        "<s>| |\xef|\xbf|\xbd",
		"<s>a</s></s": "<s>|<s>| a|</s>| |<|/|s",
		"a<unk><s>":   "<s>| a|<unk>|<s>",
	} {
		if got := strings.Join(texts(v, v.Encode(text)), "|"); got != want {
			t.Errorf("%q: got %q, want %q", text, got, want)
		}
	}
}

func TestEncodeFollowsTheFileFlags(t *testing.T) {
	metadata := Metadata(testPieces)
	metadata["tokenizer.ggml.add_bos_token"] = false
	metadata["tokenizer.ggml.add_eos_token"] = true
	metadata["tokenizer.ggml.add_space_prefix"] = false
	v := load(t, metadata)
	if got := texts(v, v.Encode("ab")); !slices.Equal(got, []string{"ab", "</s>"}) {
		t.Errorf("got %q", got)
	}
}

func TestEncodeAgreesWithAQuadraticMerge(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		pieces := rapid.SliceOfNDistinct(rapid.StringMatching(`[ab▁]{2,4}`), 0, 40, rapid.ID).Draw(t, "pieces")
		text := rapid.StringMatching(`[ab ]{1,40}`).Draw(t, "text")
		want := strings.Split(strings.ReplaceAll(" "+text, " ", Space), "")
		for rank := 0; rank < len(pieces); rank++ {
			for i := 0; i+1 < len(want); i++ {
				if want[i]+want[i+1] == pieces[rank] {
					want, rank = slices.Replace(want, i, i+2, pieces[rank]), -1
					break
				}
			}
		}
		v := load(t, Metadata(append(pieces, Space)))
		got := strings.Join(texts(v, v.Encode(text)[1:]), "|")
		if got != strings.ReplaceAll(strings.Join(want, "|"), Space, " ") {
			t.Fatalf("got %q, want %q", got, want)
		}
	})
}

func TestLoadRefusesBrokenVocabularies(t *testing.T) {
	with := func(id int, piece string) []string {
		pieces := Metadata(nil)[piecesKey].([]string)
		pieces[id] = piece
		return pieces
	}
	for _, c := range []struct {
		key   string
		value any
		want  string
	}{
		{modelKey, "gpt2", "only SentencePiece"},
		{scoresKey, []float32{0}, "1 scores"},
		{eosKey, uint32(259), "outside the vocabulary"},
		{piecesKey, with(0, ""), "token 0 of the vocabulary is empty"},
		{piecesKey, with(3, "x"), "lacks <0x00>"},
	} {
		metadata := Metadata(nil)
		metadata[c.key] = c.value
		if _, err := Load(&gguf.File{Metadata: metadata}); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want %q", err, c.want)
		}
	}
}

func FuzzEncode(f *testing.F) {
	v := load(f, Metadata(testPieces))
	for _, seed := range []string{"abc aaaaa", "狐🦊\x00\xf0", "<s></s>▁"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		ids := v.Encode(text)
		if len(ids) < v.MinTokens(text) {
			t.Fatalf("%d tokens are fewer than the bound of %d", len(ids), v.MinTokens(text))
		}
		// Encoding adds spaces, and loses nothing else.
		bare := strings.NewReplacer(" ", "", Space, "").Replace
		if got := strings.Join(texts(v, ids[1:]), ""); bare(got) != bare(string([]rune(text))) {
			t.Fatalf("%q came back as %q", text, got)
		}
	})
}

// BenchmarkEncode has each shape at two sizes, so that growth beyond n log n shows in the rate.
func BenchmarkEncode(b *testing.B) {
	v := load(b, Metadata(testPieces))
	for _, unit := range []string{"a", "abc ", "<s>a", "🦊"} {
		for _, size := range []struct {
			name  string
			bytes int
		}{{"64KiB", 64 << 10}, {"1MiB", 1 << 20}} {
			b.Run(unit+"/"+size.name, func(b *testing.B) {
				text := strings.Repeat(unit, size.bytes/len(unit))
				b.SetBytes(int64(len(text)))
				for b.Loop() {
					v.Encode(text)
				}
			})
		}
	}
}
