package client_test

import (
	"context"
	"fmt"
	"log"
	"net/http"
	"net/http/httptest"

	"github.com/minerd/minerd/client"
	"github.com/minerd/minerd/task"
)

func Example() {
	// In a real program, use the URL and the key that `minerd devnet` prints.
	coordinator := fakeCoordinator()
	defer coordinator.Close()
	c := client.Client{URL: coordinator.URL, Key: "mk_example"}

	result, err := c.Run(context.Background(), client.TaskRequest{Prompt: "Why is the sky blue?", K: 3})
	if err != nil {
		log.Print(err)
		return
	}
	if result.Verdict != task.Pass {
		log.Printf("the answer is not verified: %s %s", result.Verdict, result.Problem)
		return
	}

	fmt.Println(result.Output)
	// Output: Air scatters blue light the most.
}

// fakeCoordinator accepts any task, and has an answer that passed when it is asked again.
func fakeCoordinator() *httptest.Server {
	mux := http.NewServeMux()
	mux.HandleFunc("POST /v1/tasks", func(w http.ResponseWriter, _ *http.Request) {
		w.WriteHeader(http.StatusAccepted)
		fmt.Fprint(w, `{"task_id":"1","status":"queued"}`)
	})
	mux.HandleFunc("GET /v1/tasks/1", func(w http.ResponseWriter, _ *http.Request) {
		fmt.Fprint(w, `{"task_id":"1","status":"done","verdict":"pass","output":"Air scatters blue light the most."}`)
	})
	return httptest.NewServer(mux)
}
