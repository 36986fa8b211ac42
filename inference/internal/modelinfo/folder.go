package modelinfo

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// mostTokens is four times the largest known vocabulary. It keeps a damaged ID from sizing a list.
const mostTokens = 1 << 20

// Folder is a model as Hugging Face's libraries save it.
type Folder struct {
	// Context is the longest sequence that the model was trained on, in tokens, or 0 if that is not known.
	Context int
	// Embeds reports whether the model turns a text into one vector.
	Embeds bool
	// Template is the chat template, in Jinja.
	Template  string
	Tokenizer Tokenizer
}

// modelConfig is what config.json and generation_config.json have in common.
type modelConfig struct {
	Architectures []string `json:"architectures"`
	MaxPositions  int      `json:"max_position_embeddings"`
	Positions     int      `json:"n_positions"`
	Tokens        int      `json:"vocab_size"`
	BOS           *int     `json:"bos_token_id"`
	EOS           any      `json:"eos_token_id"` // one number or a list
}

// ReadFolder reads the small files of a model's folder.
func ReadFolder(dir string) (Folder, error) {
	var config, generation modelConfig
	var chat struct {
		Template any `json:"chat_template"` // a string, or a list of named ones
	}
	err := errors.Join(
		readJSON(dir, "config.json", &config),
		optional(readJSON(dir, "generation_config.json", &generation)),
		optional(readJSON(dir, "tokenizer_config.json", &chat)),
	)
	if err != nil {
		return Folder{}, err
	}

	f := Folder{Context: cmp.Or(config.MaxPositions, config.Positions), Template: defaultTemplate(chat.Template)}
	// A model that writes text has a head, which its class name adds after "Model" or in its place.
	f.Embeds = len(config.Architectures) > 0 && strings.HasSuffix(config.Architectures[0], "Model") &&
		!strings.HasSuffix(config.Architectures[0], "LMHeadModel")
	if template, err := os.ReadFile(filepath.Join(dir, "chat_template.jinja")); err == nil {
		f.Template = string(template)
	}

	data, err := os.ReadFile(filepath.Join(dir, "tokenizer.json"))
	if err != nil {
		return Folder{}, err
	}
	if f.Tokenizer, err = parseTokenizer(data, config.Tokens); err != nil {
		return Folder{}, fmt.Errorf("%s: %w", filepath.Join(dir, "tokenizer.json"), err)
	}
	f.Tokenizer.ends = slices.Concat(integers(generation.EOS), integers(config.EOS))
	if config.BOS != nil {
		f.Tokenizer.bos = *config.BOS
	}
	return f, nil
}

// WeightsIn returns the safetensors files in a folder that an engine loads.
func WeightsIn(dir string) ([]string, error) {
	// Some folders hold the weights twice, in two layouts. The index then says which are read.
	var index struct {
		Files map[string]string `json:"weight_map"`
	}
	if err := optional(readJSON(dir, "model.safetensors.index.json", &index)); err != nil {
		return nil, err
	}
	entries, err := os.ReadDir(dir)
	if err != nil {
		return nil, err
	}

	indexed := slices.Collect(maps.Values(index.Files))
	var paths []string
	for _, entry := range entries {
		name := entry.Name()
		if strings.HasSuffix(name, ".safetensors") && (len(indexed) == 0 || slices.Contains(indexed, name)) {
			paths = append(paths, filepath.Join(dir, name))
		}
	}
	if len(paths) == 0 {
		return nil, fmt.Errorf("%s holds no .safetensors file, and only those can be identified", dir)
	}
	return paths, nil
}

func readJSON(dir, name string, into any) error {
	path := filepath.Join(dir, name)
	data, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	if err := json.Unmarshal(data, into); err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	return nil
}

func optional(err error) error {
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	return err
}

func defaultTemplate(templates any) string {
	for _, item := range list(templates) {
		if named, _ := item.(map[string]any); named["name"] == "default" {
			templates = named["template"]
		}
	}
	template, _ := templates.(string)
	return template
}

// tokenizerFile is the part of tokenizer.json that spells tokens.
type tokenizerFile struct {
	Model struct {
		Tokens       map[string]int `json:"vocab"`
		ByteFallback bool           `json:"byte_fallback"`
	} `json:"model"`
	Added []struct {
		ID      int    `json:"id"`
		Content string `json:"content"`
		Special bool   `json:"special"`
	} `json:"added_tokens"`
	// Each of these is a step or a nested sequence of steps, of which only the types matter here.
	Decoder       json.RawMessage `json:"decoder"`
	PostProcessor json.RawMessage `json:"post_processor"`
}

// parseTokenizer reads tokenizer.json. A model may have more outputs than tokens; the rest are unused.
func parseTokenizer(data []byte, outputs int) (Tokenizer, error) {
	var file tokenizerFile
	if err := json.Unmarshal(data, &file); err != nil {
		return Tokenizer{}, fmt.Errorf("it is not a BPE or WordPiece tokenizer: %w", err)
	}

	byID := map[int]token{}
	for text, id := range file.Model.Tokens {
		byID[id] = token{text: text, kind: typeNormal}
		if file.Model.ByteFallback && byteToken.MatchString(text) {
			byID[id] = token{text: text, kind: typeByte}
		}
	}
	for _, added := range file.Added {
		byID[added.ID] = token{text: added.Content, kind: typeUserDefined}
		if added.Special {
			byID[added.ID] = token{text: added.Content, kind: typeControl}
		}
	}

	last := max(outputs, 0) - 1
	for id := range byID {
		last = max(last, id)
	}
	if last >= mostTokens {
		return Tokenizer{}, fmt.Errorf("it has the token ID %d, and the limit is %d", last, mostTokens-1)
	}

	t := Tokenizer{
		tokens:    make([]token, last+1),
		byteLevel: bytes.Contains(file.Decoder, []byte(`"ByteLevel"`)),
		bos:       noToken,
		addsBOS:   bytes.Contains(file.PostProcessor, []byte(`"SpecialToken"`)),
	}
	for id := range t.tokens {
		t.tokens[id] = cmp.Or(byID[id], token{kind: typeUnused})
	}
	return t, nil
}
