# A miner and its Ollama. With NVIDIA cards, add: -f compose.yaml -f packaging/compose.gpu.yaml
#
#   MINERD_JOIN=minerd1_… docker compose up -d
#   docker compose exec minerd minerd model pull --all
name: minerd

services:
  ollama:
    image: ollama/ollama:0.17.4
    restart: unless-stopped
    environment:
      OLLAMA_NO_CLOUD: "1"
      OLLAMA_NUM_PARALLEL: "1"
    volumes:
      - models:/root/.ollama

  minerd:
    build: .
    # With a new name each time, the node would take its folder for a copy.
    hostname: minerd
    restart: unless-stopped
    depends_on:
      - ollama
    environment:
      # It is needed for the first start only.
      MINERD_JOIN: ${MINERD_JOIN:-}
      OLLAMA_HOST: ollama:11434
    volumes:
      - data:/data
    # Longer than the setting drain_time.
    stop_grace_period: 90s
    read_only: true
    tmpfs:
      - /tmp
    cap_drop:
      - ALL
    security_opt:
      - no-new-privileges:true

volumes:
  data:
  models:
