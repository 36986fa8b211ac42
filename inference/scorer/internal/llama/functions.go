package llama

import "fmt"

// binder points a Go function variable at a C function.
type binder func(variable any, name string) error

// functions are the parts of llama.h and ggml-backend.h that the scorer calls. A uintptr is a C pointer.
type functions struct {
	setLog       func(callback, data uintptr)
	loadBackends func(folder string)
	initBackends func()

	deviceCount       func() uint64
	device            func(index uint64) uintptr
	deviceByType      func(kind int32) uintptr
	deviceType        func(device uintptr) int32
	deviceDescription func(device uintptr) string
	deviceMemory      func(device uintptr, free, total *uint64)

	modelDefaults  func() paddedModelParams
	loadModel      func(paths *uintptr, count uint64, params modelParams) uintptr
	freeModel      func(model uintptr)
	trainedContext func(model uintptr) int32
	layers         func(model uintptr) int32
	width          func(model uintptr) int32
	heads          func(model uintptr) int32
	cachedHeads    func(model uintptr) int32

	vocabulary      func(model uintptr) uintptr
	vocabularySize  func(vocabulary uintptr) int32
	tokenAttributes func(vocabulary uintptr, token int32) int32
	endsAnswer      func(vocabulary uintptr, token int32) bool
	tokenToPiece    func(vocabulary uintptr, token int32, piece *byte, room, strip int32, special bool) int32
	tokenize        func(vocabulary uintptr, text *byte, length int32, tokens *int32, room int32,
		addSpecial, parseSpecial bool) int32

	contextDefaults func() paddedContextParams
	newContext      func(model uintptr, params contextParams) uintptr
	freeContext     func(context uintptr)
	memory          func(context uintptr) uintptr
	decode          func(context uintptr, tokens batch) int32
	logitsAt        func(context uintptr, index int32) *float32
}

func (f *functions) bindAll(bind binder) error {
	for name, variable := range map[string]any{
		"llama_log_set":                   &f.setLog,
		"ggml_backend_load_all_from_path": &f.loadBackends,
		"llama_backend_init":              &f.initBackends,

		"ggml_backend_dev_count":       &f.deviceCount,
		"ggml_backend_dev_get":         &f.device,
		"ggml_backend_dev_by_type":     &f.deviceByType,
		"ggml_backend_dev_type":        &f.deviceType,
		"ggml_backend_dev_description": &f.deviceDescription,
		"ggml_backend_dev_memory":      &f.deviceMemory,

		"llama_model_default_params":   &f.modelDefaults,
		"llama_model_load_from_splits": &f.loadModel,
		"llama_model_free":             &f.freeModel,
		"llama_model_n_ctx_train":      &f.trainedContext,
		"llama_model_n_layer":          &f.layers,
		"llama_model_n_embd":           &f.width,
		"llama_model_n_head":           &f.heads,
		"llama_model_n_head_kv":        &f.cachedHeads,

		"llama_model_get_vocab": &f.vocabulary,
		"llama_vocab_n_tokens":  &f.vocabularySize,
		"llama_vocab_get_attr":  &f.tokenAttributes,
		"llama_vocab_is_eog":    &f.endsAnswer,
		"llama_token_to_piece":  &f.tokenToPiece,
		"llama_tokenize":        &f.tokenize,

		"llama_context_default_params": &f.contextDefaults,
		"llama_init_from_model":        &f.newContext,
		"llama_free":                   &f.freeContext,
		"llama_get_memory":             &f.memory,
		"llama_decode":                 &f.decode,
		"llama_get_logits_ith":         &f.logitsAt,
	} {
		if err := bind(variable, name); err != nil {
			return fmt.Errorf("lacks %s", name)
		}
	}
	return nil
}
